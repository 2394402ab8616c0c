"""A script's own implementation of the released `Power` protocol still works."""

from contextlib import nullcontext

from custom_components.i2c_led.driver.render.layer import FixedLevels


class MainsPower:
    """Has only the members that the released protocol asks for."""

    steady_since = 0

    def failure(self):
        raise AssertionError

    def refuse_loop(self):
        pass

    def hold(self):
        return nullcontext()

    async def async_switch_on(self):
        return False


async def test_force_works_with_a_released_power(rig):
    chip = await rig.add("pca9685")
    pipeline = chip.entry.runtime_data.pipeline
    pipeline.target.lease = MainsPower()
    await pipeline.force("test", lambda *_: FixedLevels({0: 1}))
    assert (chip.lit(), pipeline.is_cut) == ([0], False)
