"""The `r2000` model against captured frames."""

from .host import BLUE, connected, sealed, virtual_time

ROUND, SELECTED = "A0 04 01 89 01 D1", "A0 04 01 74 10 D7"


@virtual_time
async def test_captured_exchanges():
    async with connected("r2000", power=33) as (sim, host):
        await host.expect(
            ("A0 03 FF 72 EC", "A0 05 01 72 01 09 DE"),
            ("A0 03 FF 77 E7", "A0 04 01 77 21 C3"),
            ("A0 03 FF 79 E5", "A0 06 01 79 01 07 3B 9D"),
            (sealed("A0 07 01 76 1E 1F 20 21"), sealed("A0 04 01 76 10")),
            ("A0 03 FF 77 E7", "A0 07 01 77 1E 1F 20 21 63"),
            (sealed("A0 04 01 66 22"), "A0 04 01 66 48 AD"),
            ("A0 05 01 61 03 01 F5", "A0 04 01 61 10 EA"),
            ("A0 06 01 81 02 00 06 D0", "A0 04 01 81 36 A4"),
            ("A0 03 6A 00 F3", ""),
            ("A0 02 6A F4", ""),
            (sealed("A0 03 02 72"), ""),
        )
        assert sim.relays == {1: True, 2: False}


@virtual_time
async def test_a_round_reports_the_tags_of_the_selected_antenna_and_then_its_end():
    async with connected("r2000") as (sim, host):
        await host.expect((sealed("A0 06 01 78 02 01 06"), sealed("A0 04 01 78 10")))
        sim.show("E200866616206F7A0988288F", rssi=-60)
        sim.show(BLUE, antenna=2)
        assert await host.listen(5) == ""
        tag = "A0 13 01 89 04 30 00 E2 00 86 66 16 20 6F 7A 09 88 28 8F 45 15"
        await host.expect(
            ("A0 04 01 74 00 E7", SELECTED), (ROUND, f"{tag} A0 0A 01 89 00 00 1B 00 00 00 01 B0")
        )
        sim.configure(rate=False)
        await host.expect((sealed("A0 04 01 74 01"), SELECTED))
        assert (await host.ask(ROUND)).endswith("A0 08 01 89 01 00 00 00 01 CC")


@virtual_time
async def test_an_empty_port():
    inventory = "A0 06 FF 8B 00 00 0A C6"
    async with connected("r2000") as (sim, host):
        await host.expect((sealed("A0 04 01 74 03"), SELECTED), (inventory, "A0 04 01 8B 22 AE"))
        sim.configure(antenna_check=0)
        await host.expect((inventory, "A0 0A 01 8B 03 00 00 00 00 00 00 C7"))
        assert sim.model.unloaded_rounds == 1
