# Current Home Assistant makes `import voluptuous` give probatio; this tells mypy.
from probatio import *  # noqa: F403
