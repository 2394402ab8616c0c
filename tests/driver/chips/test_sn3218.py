"""An outside check: Pimoroni's own driver, unmodified, against our emulator."""

from pytest import approx
from sn3218 import SN3218

from custom_components.i2c_led.driver.clock import Clock
from custom_components.i2c_led.driver.sim.is31fl32xx import Is31fl3218Emulator
from tests.fakes.kernel import Kernel


def test_pimoronis_driver_lights_the_emulator(tmp_path):
    chip, pwm = Is31fl3218Emulator(Clock().now), list(range(10, 190, 10))

    def shares():
        return [ma / chip.reference * 255 for ma in chip.milliamps().values()]

    with Kernel(tmp_path, Clock()).running() as kernel:
        outside = SN3218(kernel.plug(1, parts={0x54: chip}).path)
        outside.output_raw(pwm)
        assert not any(shares())
        outside.enable()
        assert shares() == approx(pwm)
        outside.enable_leds(1 << 17 | 1 << 6 | 1)
        assert [share for share in shares() if share] == approx([10, 70, 180])
        outside.reset()
        outside.enable()
        assert not any(shares())
        outside.i2c.close()
    assert not chip.misuse
