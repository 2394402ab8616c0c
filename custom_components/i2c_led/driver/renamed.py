"""The old names of modules, classes and members that were released and have moved.

Scripts that were written against a release keep working through this table. The
integration itself uses only the new names.
"""

from importlib import import_module
import sys
from types import ModuleType
from typing import Any

from .health import Health

# Each old module, and the module that now has its contents.
_MODULES = {
    "bus.batch": "bus.transport",
    "bus.node": "bus.node.v1_transport",
    "bus.node_calls": "bus.node.calls",
    "bus.node_choice": "bus.node.bus",
    "bus.node_lane": "bus.node.session",
    "bus.node_protocol": "bus.node.v1_transport",
    "bus.node_queue": "bus.node.v2_transport",
    "bus.node_session": "bus.node.session",
    "bus.node_steps": "bus.node.v2_protocol",
    "bus.node_timing": "bus.node.timing",
    "bus.pacer": "bus.transport",
    "chips.limits": "chips.base",
    "delivery": "controller",
    "display.reel": "display.frames",
    "display.times": "display.text",
    "drawing.display": "drawing",
    "drawing.leds": "drawing",
    "drawing.svg": "drawing",
    "guide.listing": "layouts",
    "guide.pattern": "guide.leds",
    "guide.walk": "guide.question",
    "join.guest": "join.picture",
    "join.panel": "join.layout",
    "join.strip": "join.layout",
    "power": "pipeline",
    "render.blinker": "render.layer",
    "render.budget": "chips.base",
    "render.dialog": "render.layer",
    "render.downbeats": "render.effects",
    "render.floors": "render.fixture",
    "render.joined": "join.layout",
    "render.looks": "render.fade",
    "render.mixing": "render.fixture",
    "render.whites": "render.fixture",
    "stage": "pipeline",
    "typed": "parse",
}
# For each present module or class, its old names with their new ones.
_NAMES = {
    "bus.node.bus": {"Offer": "NodeFeatures"},
    "bus.node.calls": {"Stalls": "StuckBusDetector"},
    "bus.node.session": {"Lane": "AddressQueue"},
    "bus.node.session:AddressQueue": {"ask_at": "awaited_due", "watch": "add_receipt"},
    "bus.node.session:Session": {
        "ask": "send_and_wait",
        "enter": "resume_address",
        "follow_news": "process_replies",
        "has_news": "has_reply",
        "next_question": "next_status_call",
    },
    "bus.node.timing": {"Lead": "QueueAhead", "Wire": "WireTime"},
    "bus.node.v1_transport": {"NodeTransport": "V1Transport"},
    "bus.node.v2_transport": {"QueueTransport": "V2Transport"},
    "bus.transport": {"Batch": "PacedTransport"},
    "bus.transport:PacedTransport": {
        "is_open": "turn_takes_more",
        "watched": "address_to_confirm",
    },
    "bus.worker": {"Animation": "FrameSource"},
    "chips.base:FaultFindingChip": {"judgeable": "testable_outputs"},
    "controller:Controller": {
        "date_change": "next_start_time",
        "film": "recorded_frames",
        "on_rest": "on_unawaited_change",
    },
    "display.frames": {"Reel": "FrameSequence"},
    "display.panel": {"Face": "DisplayKind"},
    "drawing": {"to_eye": "opacity_for"},
    "faults": {"Verdicts": "LedStatuses"},
    "faults:FaultLog": {"verdicts": "statuses"},
    "guide.leds:LedGuide": {"find_lights": "questions"},
    "guide.notes:Notes": {
        "guess_the_rest": "guess_remaining",
        "twin_of": "duplicate_of",
    },
    "guide.question": {"Guide": "Questions", "Walk": "GuideSession"},
    "guide.question:Interview": {"left": "questions_left"},
    "join.layout": {"Indicator": "JoinedIndicator"},
    "join.picture": {
        "Frame": "TickSnapshot",
        "Guest": "JoinSlice",
        "Whole": "JoinPicture",
    },
    "owner:ChipOwner": {"stage": "pipeline"},
    "pipeline": {"Power": "Lease", "Stage": "ChipPipeline"},
    "render.effects": {"Downbeats": "EffectPhases"},
    "render.fixture:Fixture": {
        "adopt": "valid_state",
        "lift": "raise_to_minimum",
        "rise_from": "floor_line",
        "shine": "dim_tint",
    },
    "render.layer": {"beat": "intervals_since", "next_beat": "next_interval"},
    "render.light:Light": {"held": "with_fades_stopped"},
}


def install() -> None:
    """Make every old name lead to its new one."""
    for path, names in _NAMES.items():
        module_name, _, class_name = path.partition(":")
        module = _import(module_name)
        for old, new in names.items():
            if class_name:
                setattr(getattr(module, class_name), old, _Member(new))
            else:
                setattr(module, old, getattr(module, new))
    for old, new in _MODULES.items():
        module = _import(new)
        path = f"{__package__}.{old}"
        if path in sys.modules:
            # The old module is now a package, which passes the old names on.
            vars(sys.modules[path])["__getattr__"] = module.__getattribute__
        else:
            sys.modules[path] = module
            parent, _, name = path.rpartition(".")
            setattr(sys.modules[parent], name, module)
    # This method's parameter has a new name too.
    Health.excuse = lambda self, *, is_excused: self.expect_silence(  # type: ignore[attr-defined]
        is_expected=is_excused
    )


def _import(name: str) -> ModuleType:
    return import_module(f".{name}", __package__)


class _Member:
    """A descriptor that passes reads and writes on to another member of its class."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None:
            # An attribute that only instances have cannot be read from the class.
            return getattr(owner, self._name, self)
        return getattr(instance, self._name)

    def __set__(self, instance: object, value: object) -> None:
        setattr(instance, self._name, value)
