"""Each command against bytes from manuals and captures. Frames that end in `..` are made up."""

from datetime import datetime
from ipaddress import IPv4Address as Ip

import pytest

from uhfkit.errors import (
    InvalidValueError,
    NoTagError,
    NotConfirmedError,
    RefusedError,
    UnsupportedError,
)
from uhfkit.protocol.acm import commands as acm, inventory as acm_list, tags as acm_tags
from uhfkit.protocol.acm2 import commands as acm2, tags as acm2_tags
from uhfkit.protocol.dialect import Info
from uhfkit.protocol.framing_7c import get_info
from uhfkit.protocol.messages import TagRead
from uhfkit.protocol.mm import commands as mm, tags as mm_tags
from uhfkit.protocol.phychips import commands as phy, errors, radio, tags as phy_tags
from uhfkit.protocol.standard import commands as std, tags as std_tags
from uhfkit.protocol.tag_memory import Area, Bank, LockMode, Target

from .conversation import converse

h = bytes.fromhex

EPC = "E2 00 34 11 B8 02 01 15 26 37 04 94"
TAG = Target(h(EPC))
DOOMED = Target(h(EPC), h("87654321"))
WHERE = f"00 00 00 00 00 0C {EPC} 00 00 00 00 04"
DATA = "12 34 56 78 00 00 00 00"
COUNTING = "01 02 03 04 05 06 07 08 09 0A 0B 0C"
COUNTED = TagRead("0102030405060708090A0B0C")
UID = "E0 04 00 00 C0 B1 CD 01"
INFO = "CC FF FF 82 00 22 0A 20 77 77 77 2E 41 6F 73 69 64 2E 63 6F 6D 20 0A 20 50 56 33 2E 36 38"
INFO += "4E 6F 2E 3A 00 36 35 35 33 35 8C"
BASIC = "1E 01 6E 54 5D 66 6E 77 82 02 0A 02 01 00 1E 0A 0F 03 10 01 01 01 00 08 00 04 D2 20"
CUSTOM = "01 04 02 1E 0A 0F 01 0A 01 01 00 20 00 02 00 06 00 00 00 00"
MM = "01 01 02 0A 00 00 1E 0A 0F 00 02 01 00 00 00 00 02 00 06 A1 A2 A3 A4 A5 A6 A7 A8"
CAN = "01 00 00 00 21 00 00 00 FF FF FF FF"
SYRIS = "31 31 30 31 30 33 38 39 31 00 00 00 00 00 00 00 00 00 00"
NET_20 = "C0 A8 0A 64 FF FF FF 00 C0 A8 0A 01 00 C0 5E 45 A2 6C 30 1E"
NET_28 = "C0 A8 01 73 FF FF FF 00 C0 A8 01 01 00 C0 5E 45 A2 6C 30 1E C0 A8 01 64 01 C0 00 00"
MASK, MAC = Ip("255.255.255.0"), h("5E45A26C301E")
OLD = std.Network(Ip("192.168.10.100"), MASK, Ip("192.168.10.1"), 49152, MAC)
REMOTE = std.Remote(Ip("192.168.1.100"), 49153)
NEW = std.Network(Ip("192.168.1.115"), MASK, Ip("192.168.1.1"), 49152, MAC, REMOTE)
M8 = radio.Modulation(160, radio.Encoding.M8, radio.DivideRatio.DR_64_3)
PUSH_1 = "00 00 12 34 AA AA 00 00 00 00 55 55 AA AA 01 67 FF"
PUSH_2 = "00 00 E2 00 05 11 11 18 02 73 00 00 02 9C 01 CB FF"
LISTED = [TagRead("1234AAAA000000005555AAAA"), TagRead("E2000511111802730000029C")]
NOON = datetime(2008, 5, 20, 12, 0, 10)  # noqa: DTZ001 - the reader's clock has no zone

# Each is the call, the command, the reply and the result.
# fmt: off
REPEATABLE = {
    "standard": [
        (std_tags.identify_6b, "7C FF FF 01 32 00 53", f"CC FF FF 01 00 0D 01 {COUNTING} D9",
         COUNTED),
        (std_tags.identify, "7C FF FF 10 32 00 44", f"CC FF FF 10 00 0D 01 {COUNTING} CA", COUNTED),
        (std_tags.identify, "7C FF FF 10 32 00 44", "CC FF FF 10 01 00 ..", None),
        (std_tags.identify_many, "7C FF FF 11 32 00 43", "CC FF FF 11 01 00 24", []),
        (std_tags.identify_many, "7C FF FF 11 32 00 43", f"CC FF FF 11 00 01 0E 01 {COUNTING} B1",
         [COUNTED]),
        (lambda: std_tags.read_6b(0x18, 4), "7C FF FF 02 32 02 18 04 34",
         "CC FF FF 02 00 05 01 01 02 03 04 24", std_tags.Memory(1, h("01020304"))),
        (lambda: std_tags.read(Bank.EPC, 2, 2), "7C FF FF 12 32 03 01 02 02 3A",
         "CC FF FF 12 00 05 01 00 01 E2 40 FB", std_tags.Memory(1, h("0001E240"))),
        (lambda: std_tags.read(Bank.USER, 0x18, 2, epc=h("AAAA")),
         "7C FF FF 22 32 06 02 AA AA 03 18 02 B9", "CC FF FF 22 00 05 01 01 02 03 04 04",
         std_tags.Memory(1, h("01020304"))),
        (std.get_parameters, "7C FF FF 81 32 00 D3", f"CC FF FF 81 00 1C {BASIC} 34", h(BASIC)),
        (lambda: std.set_parameters(h(BASIC)), f"7C FF FF 81 31 1C {BASIC} 53",
         "CC FF FF 81 00 00 B5", None),
        (get_info, "7C FF FF 82 32 00 D2", INFO, Info(model="P", version="V3.68", address=65535)),
        (std.get_address, "7C FF FF 82 32 00 D2", INFO, 65535),
        (lambda: std.set_address(65534), "7C FF FF 82 31 02 FE FF D4", "CC FF FF 82 00 00 B4",
         None),
        (std.reset, "7C FF FF 8F 31 00 C6", "CC FF FF 8F 00 00 A7", None),
        (std.get_can, "7C FF FF B8 22 00 AC", f"CC FF FF B8 00 0C {CAN} 54", std.Can(1, 33)),
        (lambda: std.set_can(std.Can(1, 33)), f"7C FF FF B8 21 0C {CAN} 83", "CC FF FF B8 00 00 7E",
         None),
        (std.get_network, "7C FF FF B9 22 00 AB", f"CC FF FF B9 00 14 {NET_20} 64", OLD),
        (std.get_network, "7C FF FF B9 22 00 AB", f"CC FF FF B9 00 1C {NET_28} D1", NEW),
        (lambda: std.set_network(OLD), f"7C FF FF B9 21 14 {NET_20} 93", "CC FF FF B9 00 00 7D",
         None),
        (lambda: std.set_network(NEW), f"7C FF FF B9 21 1C {NET_28} ..", "CC FF FF B9 00 00 7D",
         None),
        (std.get_syris, "7C FF FF BA 22 00 AA", f"CC FF FF BA 00 13 {SYRIS} A1",
         std.Syris("11010389", 1)),
        (lambda: std.set_syris(std.Syris("11010389", 1)), f"7C FF FF BA 21 13 {SYRIS} D0",
         "CC FF FF BA 00 00 7C", None),
        (std.get_keyboard_format, "7C FF FF 31 32 00 23", "CC FF FF 31 00 03 01 0A 01 F6",
         h("010A01")),
    ],
    "phychips": [
        (radio.get_region, "7C FF FF 06 00 00 80", "CC FF FF 06 01 01 31 FD", radio.Region.EU),
        (radio.get_region, "7C FF FF 06 00 00 80", "CC FF FF 06 01 01 61 ..", 0x61),
        (lambda: radio.set_region(radio.Region.EU), "7C FF FF 07 00 01 31 4D",
         "CC FF FF 07 01 01 00 2D", None),
        (phy.reset, "7C FF FF 08 00 00 7E", "CC FF FF 08 01 01 00 2C", None),
        (radio.get_channel, "7C FF FF 11 00 00 75", "CC FF FF 11 01 02 0A 00 18",
         radio.Channel(10)),
        (lambda: radio.set_channel(radio.Channel(10)), "7C FF FF 12 00 02 0A 00 68",
         "CC FF FF 12 01 01 00 22", None),
        (radio.get_hopping, "7C FF FF 13 00 00 73",
         "CC FF FF 13 01 0B 01 09 00 64 00 0A FD 8A 00 01 00 17",
         radio.Hopping(265, 100, 10, -63, 0, 1)),
        (lambda: radio.set_hopping(radio.Hopping(265, 100, 10, -63, 1, 2)),
         "7C FF FF 14 00 0B 01 09 00 64 00 0A FD 8A 01 02 00 65", "CC FF FF 14 01 01 00 20", None),
        (radio.get_power, "7C FF FF 15 00 00 71", "CC FF FF 15 01 02 00 C8 56", 20),
        (lambda: radio.set_power(20), "7C FF FF 16 00 02 00 C8 A6", "CC FF FF 16 01 01 00 1E",
         None),
        (phy_tags.identify, "7C FF FF 22 00 00 64",
         "CC FF FF 22 01 12 34 00 00 01 CC 75 F6 36 D8 50 99 09 00 16 85 89 2D 2D 17",
         TagRead("0001CC75F636D85099090016", 1, -62.4)),
        (phy_tags.identify, "7C FF FF 22 00 00 64", "CC FF FF FF 01 01 15 20", None),
        (lambda: phy_tags.read(TAG, Bank.RESERVED, 0, 4), f"7C FF FF 29 00 17 {WHERE} 4A",
         "CC FF FF 29 01 08 00 00 00 00 00 00 00 01 03", h("0000000000000001")),
        (radio.get_hop_table, "7C FF FF 30 00 00 56", "CC FF FF 30 01 07 06 2F 13 14 17 2E 10 4D",
         (47, 19, 20, 23, 46, 16)),
        (lambda: radio.set_hop_table([47, 19, 20, 23, 46, 16]),
         "7C FF FF 31 00 07 06 2F 13 14 17 2E 10 9D", "CC FF FF 31 01 01 00 03", None),
        (radio.get_modulation, "7C FF FF 32 00 00 54", "CC FF FF 32 01 04 00 A0 03 01 5B", M8),
        (lambda: radio.set_modulation(radio.Preset.HIGH_SENSITIVITY), "7C FF FF 33 00 01 00 52",
         "CC FF FF 33 01 01 00 01", None),
        (lambda: radio.set_modulation(M8), "7C FF FF 33 00 05 FF 00 A0 03 01 AB",
         "CC FF FF 33 01 01 00 01", None),
        (radio.get_anti_collision, "7C FF FF 34 00 00 52", "CC FF FF 34 01 01 00 00", 0),
        (lambda: radio.set_anti_collision(0), "7C FF FF 35 00 01 00 50", "CC FF FF 35 01 01 00 FF",
         None),
        (phy_tags.stop_auto_read, "7C FF FF 37 00 00 4F", "CC FF FF 37 01 01 00 FD", None),
        (radio.get_rssi, "7C FF FF C5 00 00 C1", "CC FF FF C5 01 02 03 84 E7", -90),
        (phy.get_temperature, "7C FF FF B7 00 00 CF", "CC FF FF B7 01 01 18 65", 24),
        (phy.get_temperature, "7C FF FF B7 00 00 CF", "CC FF FF B7 01 01 F6 ..", -10),
        (phy.update_registry, "7C FF FF D2 00 01 01 B2", "CC FF FF D2 01 01 00 62", None),
        (lambda: phy.get_registry_item(phy.RegistryItem.VERSION), "7C FF FF D4 00 02 00 00 B0",
         "CC FF FF D4 01 02 00 01 5E", phy.RegistryEntry(phy.RegistryState.INACTIVE, b"\x01")),
        (phy.get_parameters, "7C FF FF E1 32 00 73", f"CC FF FF E1 00 14 {CUSTOM} CE", h(CUSTOM)),
        (lambda: phy.set_parameters(h(CUSTOM)), f"7C FF FF E1 31 14 {CUSTOM} ED",
         "CC FF FF E1 00 00 55", None),
        (phy.get_address, "7C FF FF E2 32 00 72", "CC FF FF E2 00 02 FF FF 54", 65535),
        (lambda: phy.set_address(65534), "7C FF FF E2 31 02 FF FE 74", "CC FF FF E2 00 00 54",
         None),
        (phy.get_custom_output, "7C FF FF E3 32 00 71", "CC FF FF E3 00 01 18 3A", b"\x18"),
        (lambda: phy.set_custom_output(b""), "7C FF FF E3 31 00 72", "CC FF FF E3 00 00 53", None),
        (phy.get_io, "7C FF FF E4 32 00 70", "CC FF FF E4 00 02 02 03 4B",
         phy.Io(phy.IoType.NORMALLY_CLOSED, 3)),
        (lambda: phy.set_io(phy.Io(phy.IoType.NORMALLY_CLOSED, 3)), "7C FF FF E4 31 02 02 03 6A",
         "CC FF FF E4 00 00 52", None),
        (phy.get_limit_list, "7C FF FF E5 32 00 6F", "CC FF FF E5 00 06 01 E2 40 01 E2 41 04",
         (0x01E240, 0x01E241)),
        (phy.get_limit_list, "7C FF FF E5 32 00 6F", "CC FF FF E5 00 00 51", ()),
        (phy.get_bauds, "7C FF FF E6 32 00 6E", "CC FF FF E6 00 02 00 02 4C",
         phy.Bauds(115200, 38400)),
        (lambda: phy.set_baud(phy.Port.RS232, 115200), "7C FF FF E6 31 02 01 00 6C",
         "CC FF FF E6 00 00 50", None),
    ],
    "mm": [
        (mm_tags.inventory, "7C FF FF 20 00 00 66", "CC FF FF 20 01 01 15 FF", []),
        (mm_tags.inventory, "7C FF FF 20 00 00 66",
         "CC FF FF 20 02 10 00 34 00 E2 00 EC 63 6A 8A C0 A1 27 1E 27 92 D7 75"
         "| CC FF FF 20 00 02 00 01 13", [TagRead("E200EC636A8AC0A1271E2792", 1, -41)]),
        (lambda: mm_tags.read(Bank.EPC, 2, 6), "7C FF FF 21 00 07 00 00 00 00 01 02 06 55",
         f"CC FF FF 21 00 1B 00 30 00 {EPC} {EPC} ..", mm_tags.Memory(h(EPC), h(EPC))),
        (lambda: mm_tags.match(h(EPC)), f"7C FF FF 2D 00 0E 02 0C {EPC} ..", "CC FF FF 2D 00 00 09",
         None),
        (mm_tags.clear_match, "7C FF FF 2D 00 02 00 00 ..", "CC FF FF 2D 00 00 09", None),
        (mm.pause, "7C FF FF 34 00 01 00 51", "CC FF FF 34 00 00 02", None),
        (mm.resume, "7C FF FF 34 00 01 01 ..", "CC FF FF 34 00 00 02", None),
        (mm.get_select, "7C FF FF 40 00 00 46", "CC FF FF 40 00 07 01 00 00 00 20 00 00 CE",
         h("01000000200000")),
        (mm.get_query, "7C FF FF 42 00 00 44", "CC FF FF 42 00 02 10 28 BA", h("1028")),
        (mm.get_power, "7C FF FF 50 00 00 36", "CC FF FF 50 00 01 1A ..", 26),
        (lambda: mm.set_power(20), "7C FF FF 51 00 01 14 20", "CC FF FF 51 00 00 ..", None),
        (mm.get_region, "7C FF FF 52 00 00 34", "CC FF FF 52 00 01 04 ..", mm.Region.EU),
        (lambda: mm.set_region(mm.Region.US), "7C FF FF 53 00 01 03 ..", "CC FF FF 53 00 00 ..",
         None),
        (mm.get_channel, "7C FF FF 54 00 00 ..", "CC FF FF 54 00 01 07 ..", 7),
        (lambda: mm.set_channel(7), "7C FF FF 55 00 01 07 ..", "CC FF FF 55 00 00 ..", None),
        (mm.get_parameters, "7C FF FF 81 32 00 D3", f"CC FF FF 81 00 1B {MM} ..", h(MM)),
        (mm.get_parameters, "7C FF FF 81 32 00 D3", f"CC FF FF 81 00 1D {MM} 0102 ..",
         h(MM + "0102")),
        (lambda: mm.set_parameters(h(MM)), f"7C FF FF 81 31 1B {MM} ..", "CC FF FF 81 00 00 B5",
         None),
        (mm.get_device_id, "7C FF FF 82 32 01 02 CF", f"CC FF FF 82 00 0C {COUNTING} ..",
         h(COUNTING)),
        (mm.get_address, "7C FF FF 85 32 00 CF", "CC FE FF 85 00 02 FF FE B3", 65534),
        (lambda: mm.set_address(65534), "7C FF FF 85 31 02 FF FE ..", "CC FF FF 85 00 00 ..", None),
        (lambda: mm.get_baud(2), "7C FF FF 86 32 00 CE", "CC FF FF 86 00 04 01 01 00 00 AA",
         mm.Port(57600, 0)),
        (lambda: mm.set_baud(2, 9600), "7C FF FF 86 31 03 02 03 00 ..", "CC FF FF 86 00 00 ..",
         None),
        (mm.get_usb_mode, "7C FF FF BD 32 00 97", "CC FF FF BD 00 01 02 ..", b"\x02"),
        (mm.get_bluetooth_mode, "7C FF FF BE 32 00 96", "CC FF FF BE 00 01 02 ..", b"\x02"),
        (mm.reboot, "7C FF FF D0 00 00 B6", "CC FF FF D0 00 00 ..", None),
        (mm.save, "7C FF FF D2 00 01 01 B2", "CC FF FF D2 00 00 ..", None),
        (lambda: mm.get_pin(1), "7C FF FF D6 00 01 01 AE", "CC FF FF D6 00 05 01 00 00 03 00 57",
         mm.Pin(1, 0, 3)),
        (lambda: mm.set_pin(mm.Pin(4, 0x13, 3)), "7C FF FF D7 00 05 04 13 00 03 00 ..",
         "CC FF FF D7 00 00 ..", None),
    ],
    "acm": [
        (acm_tags.identify_6b, "A0 03 82 01 DA", f"E0 0B 82 01 {UID} 6F",
         TagRead("E0040000C0B1CD01")),
        (acm_tags.identify, "A0 03 82 04 D7", "E0 0F 82 04 12 34 33 B2 DD D9 04 80 35 05 00 00 EC",
         TagRead("123433B2DDD9048035050000")),
        (acm_tags.identify, "A0 03 82 04 D7", "E4 03 82 04 93", None),
        (lambda: acm_tags.read_6b(0, 8), "A0 05 80 01 00 08 D2",
         f"E0 15 80 01 00 08 {UID} {UID} 3C", acm_tags.Memory6B("E0040000C0B1CD01", h(UID))),
        (lambda: acm_tags.read(Bank.EPC, 2, 1), "A0 06 80 04 01 02 01 D2",
         "E0 08 80 04 01 02 01 12 34 4A", h("1234")),
        # Its length is one too high.
        (lambda: acm_tags.read(Bank.EPC, 2, 1), "A0 06 80 04 01 02 01 D2",
         "E0 09 80 04 01 02 01 12 34 49", h("1234")),
        (acm.get_version, "A0 02 6A F4", "E0 04 6A 01 29 88", h("0129")),
        (acm.reset, "A0 02 65 F9", "E4 03 65 00 B4", None),
        (acm.stop_reading, "A0 02 FE 60", "E0 04 88 88 88 84", None),
        (acm.reidentify, "A0 02 FC 62", "E0 04 88 88 88 84", None),
        (acm_list.reget, "A0 02 FF 5F", f"E0 04 02 88 88 0A {PUSH_1} {PUSH_2}", LISTED),
        (acm_list.reget, "A0 02 FF 5F", f"{PUSH_1} | E0 04 00 88 88 ..", []),
        (lambda: acm.set_clock(NOON), "A0 0B FB 00 07 D8 05 14 02 0C 00 0A 4A", "E0 03 FB 00 22",
         None),
        (acm.get_clock, "A0 03 FB 01 61", "E0 0A FB 07 D8 05 14 02 0C 00 0A 0B",
         acm.Clock(2008, 5, 20, 2, 12, 0, 10)),
        (lambda: acm.set_baud(19200), "A0 03 64 01 F8", "E4 03 64 00 B5", None),
        (acm.stop_work, "A0 02 50 0E", "E4 03 50 00 C9", None),
        (lambda: acm.get_parameters(0x20, 5), "A0 05 63 05 00 20 D3",
         "E0 0A 63 05 00 20 FF FF 5E FF FF 34", h("FFFF5EFFFF")),
        (lambda: acm.get_parameter(0x65), "A0 04 61 00 65 96", "E0 05 61 00 65 87 CE", 135),
        (lambda: acm.set_parameters(0x92, h("01041040000102")),
         "A0 0C 62 07 00 92 01 04 10 40 00 01 02 01", "E4 03 62 00 B7", None),
        (lambda: acm.set_parameter(0x65, 150), "A0 05 60 00 65 96 00", "E4 03 60 00 B9", None),
    ],
    "acm2": [
        (acm2_tags.identify, "A0 03 82 00 DB", "E4 04 82 00 05 91", None),
        (acm2_tags.identify, "A0 03 82 00 DB",
         "E0 10 82 00 01 12 34 00 00 00 00 00 00 00 00 00 10 37",
         TagRead("123400000000000000000010")),
        (acm_list.reget, "A0 03 FF 00 5E", f"E0 04 FF 00 02 1B {PUSH_1} {PUSH_2}", LISTED),
        (acm2_tags.get_data, "A0 03 A6 00 B7", f"E0 04 A6 00 02 .. | {PUSH_1} {PUSH_2}", LISTED),
        (lambda: acm2_tags.read(Bank.EPC, 2, 1), "A0 06 80 00 01 02 01 D6",
         "E0 08 80 00 01 02 01 12 34 4E", h("1234")),
        (lambda: acm2_tags.read_tid(h(EPC)), f"A0 0F AA 00 {EPC} ..", f"E0 0C AA 00 00 {UID} ..",
         h(UID)),
        (acm2.get_version, "A0 03 6A 00 F3", "E0 05 6A 00 05 56 56", h("0556")),
        (acm2.reset, "A0 03 65 00 F8", "E4 04 65 00 00 B3", None),
        (acm2.stop_work, "A0 03 50 00 0D", "E4 04 50 00 00 C8", None),
        (acm2.stop_reading, "A0 03 A8 00 B5", "E4 04 A8 00 00 ..", None),
        (lambda: acm2.set_baud(57600), "A0 04 A9 00 03 B0", "E4 04 A9 00 00 6F", None),
        (lambda: acm2.set_buzzer(acm2.Buzzer.SILENT), "A0 04 B0 00 00 AC", "E4 04 B0 00 00 68",
         None),
        (lambda: acm2.get_parameter(0x65), "A0 05 61 00 00 65 95", "E0 06 61 00 00 65 96 BE", 150),
        (lambda: acm2.get_parameters(0x20, 5), "A0 06 63 00 05 00 20 D2",
         "E0 0B 63 00 05 00 20 38 32 32 30 FF C2", b"8220\xff"),
        (lambda: acm2.set_parameter(0x65, 150), "A0 06 60 00 00 65 96 FF", "E4 04 60 00 00 B8",
         None),
        (lambda: acm2.set_parameters(0x92, h("FF0700C0DFFF03")),
         "A0 0D 62 00 07 00 92 FF 07 00 C0 DF FF 03 B1", "E4 04 62 00 00 B6", None),
    ],
}

ONCE_ONLY = {
    "standard": [
        (lambda: std_tags.write_6b(0x18, h("0102")), "7C FF FF 02 31 04 18 02 01 02 ..",
         "CC FF FF 02 00 00 34", None),
        (lambda: std_tags.write(Bank.EPC, 2, h("0001E241")),
         "7C FF FF 12 31 07 01 02 02 00 01 E2 41 13", "CC FF FF 12 00 00 24", None),
        (lambda: std_tags.write(Bank.USER, 0x18, h("0102"), epc=h("AAAA")),
         "7C FF FF 22 31 08 02 AA AA 03 18 01 01 02 ..", "CC FF FF 22 00 00 14", None),
        (lambda: std_tags.encrypt(confirm=True), "7C FF FF 30 31 00 25", "CC FF FF 30 00 00 06",
         None),
        (lambda: std.switch_relay(1, True), "7C FF FF BB 21 02 01 01 A6", "CC FF FF BB 00 00 7B",
         None),
    ],
    "phychips": [
        (lambda: phy_tags.start_auto_read(100, tag_type=0), "7C FF FF 36 00 05 00 00 00 00 64 E7",
         "CC FF FF 36 02 01 1F DE | CC FF FF 36 01 01 00 FE", None),
        (lambda: phy_tags.write(TAG, Bank.RESERVED, 0, h(DATA)),
         f"7C FF FF 46 00 1F {WHERE} {DATA} 11", "CC FF FF 46 01 01 00 EE", None),
        (lambda: phy_tags.block_write(TAG, Bank.RESERVED, 0, h(DATA)),
         f"7C FF FF 47 00 1F {WHERE} {DATA} 10", "CC FF FF 47 01 01 00 ED", None),
        (lambda: phy_tags.block_erase(TAG, Bank.RESERVED, 0, 4), f"7C FF FF 48 00 17 {WHERE} 2B",
         "CC FF FF 48 01 01 00 EC", None),
        (lambda: phy_tags.kill(DOOMED, confirm=True), f"7C FF FF 65 00 12 87654321 000C {EPC} ..",
         "CC FF FF 65 01 01 00 CF", None),
        (lambda: phy_tags.kill(DOOMED, confirm=True, recommission=0),
         f"7C FF FF 65 00 13 87654321 000C {EPC} 00 C6", "CC FF FF 65 01 01 00 CF", None),
        (lambda: phy_tags.lock(TAG, Area.KILL_PASSWORD, LockMode.LOCK),
         f"7C FF FF 82 00 15 00000000 000C {EPC} 08 02 00 ED", "CC FF FF 82 01 01 00 B2", None),
        (lambda: phy_tags.lock(TAG, Area.EPC, LockMode.UNLOCK),
         f"7C FF FF 82 00 15 00000000 000C {EPC} 00 80 00 ..", "CC FF FF 82 01 01 00 B2", None),
        (lambda: phy_tags.lock(TAG, Area.USER, LockMode.PERMANENT_LOCK, confirm=True),
         f"7C FF FF 82 00 15 00000000 000C {EPC} 00 0C 03 ..", "CC FF FF 82 01 01 00 B2", None),
        (lambda: phy_tags.lock(TAG, Area.TID, LockMode.PERMANENT_UNLOCK, confirm=True),
         f"7C FF FF 82 00 15 00000000 000C {EPC} 00 30 04 ..", "CC FF FF 82 01 01 00 B2", None),
        (lambda: phy.erase_registry(confirm=True), "7C FF FF D3 00 01 FF B3",
         "CC FF FF D3 01 01 00 61", None),
        (lambda: phy.append_limit_list([0x01E240, 0x01E241]),
         "7C FF FF E5 31 07 02 01 E2 40 01 E2 41 20", "CC FF FF E5 00 00 51", None),
        (lambda: phy.switch_relay(1, True), "7C FF FF BB 31 02 01 01 96", "CC FF FF BB 00 00 7B",
         None),
    ],
    "mm": [
        (lambda: mm_tags.write(Bank.EPC, 2, h("88992211")),
         "7C FF FF 22 00 0B 00 00 00 00 01 02 02 88 99 22 11 00",
         f"CC FF FF 22 00 0F 00 30 00 {EPC} ..", h(EPC)),
        (lambda: mm.drive_pin(4, True), "7C FF FF D7 00 02 04 01 A8", "CC FF FF D7 00 00 ..", None),
    ],
    "acm": [
        (lambda: acm_tags.write_6b(0x16, b"\x00"), "A0 06 81 01 16 01 00 C1",
         f"E0 0E 81 01 16 01 {UID} 00 56", None),
        (lambda: acm_tags.write(Bank.EPC, 2, h("1234")), "A0 09 81 04 00 01 02 01 12 34 88",
         "E0 0E 81 02 02 01 08 55 60 20 00 12 34 45 00 24", None),
        (lambda: acm_tags.write(Bank.EPC, 2, h("5555AAAA")),
         "A0 0B 81 04 01 01 02 02 55 55 AA AA CC",
         "E0 0E 81 03 02 02 08 55 60 20 00 12 34 45 00 22", None),
        (lambda: acm_tags.lock_6b(0x13, confirm=True), "A0 04 87 01 13 C1", "E4 03 87 00 92", None),
        (lambda: acm_tags.lock(Area.EPC, confirm=True), "A0 04 87 04 02 CF", "E4 03 87 00 92",
         None),
        (lambda: acm_tags.kill(h("12345678"), confirm=True), "A0 08 86 04 00 12 34 56 78 BA",
         "E4 03 86 00 93", None),
        (acm_tags.initialise, "A0 03 99 04 C0", "E4 03 99 00 80", None),
    ],
    "acm2": [
        (lambda: acm2_tags.write(Bank.EPC, 2, h("1234")), "A0 09 81 00 00 01 02 01 12 34 ..",
         "E0 04 81 00 00 9B", None),
        (lambda: acm2_tags.lock(Area.EPC, h("12345678")), "A0 08 A5 00 12 34 56 78 02 ..",
         "E4 04 A5 00 00 ..", None),
        (lambda: acm2_tags.unlock(None), "A0 08 A6 00 00 00 00 00 05 ..", "E4 04 A6 00 00 ..",
         None),
        (lambda: acm2_tags.kill(h("12345678"), confirm=True), "A0 08 86 00 00 12 34 56 78 ..",
         "E4 04 86 00 00 ..", None),
        (acm2_tags.initialise, "A0 03 99 00 ..", "E4 04 99 00 00 ..", None),
        (lambda: acm2.switch_relay(1, False), "A0 04 B1 00 00 AB", "E4 04 B1 00 00 67", None),
        (lambda: acm2.switch_relay(2, True), "A0 04 B1 00 03 ..", "E4 04 B1 00 00 67", None),
    ],
}

FAILING = {
    "standard": [
        (lambda: std_tags.write(Bank.EPC, 2, h("0001E241")),
         "7C FF FF 12 31 07 01 02 02 00 01 E2 41 13", "CC FF FF 12 01 00 23", NoTagError),
        (lambda: std_tags.read(Bank.EPC, 2, 2), "7C FF FF 12 32 03 01 02 02 3A",
         "CC FF FF 12 01 00 23", NoTagError),
        (std.get_can, "7C FF FF B8 22 00 AC", "CC FF FF B8 01 00 ..", RefusedError),
        (get_info, "7C FF FF 82 32 00 D2", "CC FF FF 82 01 00 ..", RefusedError),
        (std.get_address, "7C FF FF 82 32 00 D2", f"CC FF FF 82 00 22 {'39' * 34} ..",
         RefusedError),
        (std.get_parameters, "7C FF FF 81 32 00 D3", f"CC FF FF 81 00 1B {MM} ..", RefusedError),
        (lambda: std_tags.read(Bank.EPC, 2, 2), "7C FF FF 12 32 03 01 02 02 3A",
         "CC FF FF 12 00 03 01 00 01 ..", RefusedError),
    ],
    "phychips": [
        (lambda: phy_tags.read(TAG, Bank.RESERVED, 0, 4), f"7C FF FF 29 00 17 {WHERE} 4A",
         f"CC FF FF FF 01 01 {code} ..", error)
        for code, error in {
            "09": errors.ReadFailedError, "0B": errors.AutoReadRunningError,
            "0D": errors.AutoReadNotRunningError, "0E": errors.InvalidParameterError,
            "10": errors.WriteFailedError, "12": errors.KillFailedError,
            "13": errors.LockFailedError, "15": errors.NoTagReadError,
            "18": errors.UnknownCommandError, "FF": errors.ChecksumError, "77": RefusedError,
        }.items()
    ] + [
        (phy_tags.identify, "7C FF FF 22 00 00 64", "CC FF FF FF 01 01 0B ..",
         errors.AutoReadRunningError),
        (phy.get_io, "7C FF FF E4 32 00 70", "CC FF FF FF 01 01 0E 27",
         errors.InvalidParameterError),
        (lambda: radio.set_power(20), "7C FF FF 16 00 02 00 C8 A6", "CC FF FF 16 01 01 0E ..",
         errors.InvalidParameterError),
        (radio.get_hop_table, "7C FF FF 30 00 00 56", "CC FF FF 30 01 03 06 2F 13 ..",
         RefusedError),
    ],
    "mm": [
        (mm.get_usb_mode, "7C FF FF BD 32 00 97", "CC FF FF BD 01 01 0E 69", RefusedError),
        (mm_tags.inventory, "7C FF FF 20 00 00 66", "CC FF FF 20 01 01 0E ..", RefusedError),
        (lambda: mm_tags.read(Bank.EPC, 2, 6), "7C FF FF 21 00 07 00 00 00 00 01 02 06 55",
         f"CC FF FF 21 00 0F 00 30 00 {EPC} ..", RefusedError),
        (lambda: mm_tags.read(Bank.EPC, 2, 6), "7C FF FF 21 00 07 00 00 00 00 01 02 06 55",
         "CC FF FF 21 01 01 15 ..", NoTagError),
        (lambda: mm_tags.write(Bank.EPC, 2, h("88992211")),
         "7C FF FF 22 00 0B 00 00 00 00 01 02 02 88 99 22 11 00", "CC FF FF 22 01 01 0E 04",
         RefusedError),
    ],
    "acm": [
        (acm.get_clock, "A0 03 FB 01 61", "E0 03 FB 01 21", RefusedError),
        (acm.reidentify, "A0 02 FC 62", "E4 03 FC 10 ..", RefusedError),
        (acm.reset, "A0 02 65 F9", "E4 03 65 01 ..", RefusedError),
        (acm.get_version, "A0 02 6A F4", "E0 05 6A 00 05 56 56", RefusedError),
        (lambda: acm.get_parameter(0x65), "A0 04 61 00 65 96", "E4 03 61 01 ..", RefusedError),
        (acm_list.reget, "A0 02 FF 5F", "E4 03 FF 10 ..", RefusedError),
        (acm_tags.identify, "A0 03 82 04 D7", "E4 03 82 02 ..", RefusedError),
        (acm_tags.initialise, "A0 03 99 04 C0", "E4 03 99 10 ..", RefusedError),
        (lambda: acm_tags.write(Bank.EPC, 2, h("1234")), "A0 09 81 04 00 01 02 01 12 34 88",
         "E0 0E 81 02 02 01 08 55 60 20 00 12 34 45 01 ..", NoTagError),
    ],
    "acm2": [
        (acm2.get_version, "A0 03 6A 00 F3", "E0 04 6A 01 29 88", RefusedError),
        (acm2.reset, "A0 03 65 00 F8", "E4 03 65 10 ..", RefusedError),
        (lambda: acm2_tags.read(Bank.EPC, 2, 1), "A0 06 80 00 01 02 01 D6", "E4 04 80 00 05 93",
         NoTagError),
        (lambda: acm2_tags.write(Bank.EPC, 2, h("1234")), "A0 09 81 00 00 01 02 01 12 34 ..",
         "E0 04 81 00 05 96", NoTagError),
        (lambda: acm2_tags.read_tid(h(EPC)), f"A0 0F AA 00 {EPC} ..", "E4 04 AA 00 05 69",
         NoTagError),
    ],
}
# fmt: on


def each(table):
    cases = [
        pytest.param(dialect, *row, id=f"{dialect} {row[1][:17]}")
        for dialect, rows in table.items()
        for row in rows
    ]
    return pytest.mark.parametrize(("dialect", "call", "command", "reply", "result"), cases)


@each(REPEATABLE)
def test_command_that_may_be_repeated(dialect, call, command, reply, result):
    assert converse(dialect, call(), (command, reply)) == result
    assert next(call()).attempts > 1


@each(ONCE_ONLY)
def test_command_that_goes_once(dialect, call, command, reply, result):
    assert converse(dialect, call(), (command, reply), attempts=1) == result


@each(FAILING)
def test_failure_has_its_class(dialect, call, command, reply, result):
    with pytest.raises(RefusedError) as raised:
        converse(dialect, call(), (command, reply))
    assert raised.type is result


@pytest.mark.parametrize(
    "call",
    [
        std_tags.encrypt,
        phy.erase_registry,
        lambda: phy_tags.kill(DOOMED),
        lambda: phy_tags.lock(TAG, Area.EPC, LockMode.PERMANENT_LOCK),
        lambda: phy_tags.lock(TAG, Area.EPC, LockMode.PERMANENT_UNLOCK),
        lambda: acm_tags.lock(Area.EPC),
        lambda: acm_tags.lock_6b(0x13),
        lambda: acm_tags.kill(h("12345678")),
        lambda: acm2_tags.kill(h("12345678")),
    ],
)
def test_what_cannot_be_undone_needs_confirmation(call):
    with pytest.raises(NotConfirmedError):
        next(call())


@pytest.mark.parametrize(
    "call",
    [
        std_tags.lock,
        std_tags.unlock,
        std_tags.kill,
        std_tags.lock_6b,
        std_tags.unlock_6b,
        std_tags.kill_6b,
        lambda: acm2.set_parameter(0x89, 1),
        lambda: acm2.set_parameters(0x87, bytes(3)),
    ],
)
def test_unsupported_command_sends_nothing(call):
    with pytest.raises(UnsupportedError):
        next(call())


@pytest.mark.parametrize(
    "call",
    [
        lambda: std.set_address(0),
        lambda: std.set_can(std.Can(32, 0)),
        lambda: std.set_syris(std.Syris("1101", 1)),
        lambda: std.switch_relay(3, True),
        lambda: std_tags.read(Bank.USER, 256, 1),
        lambda: std_tags.read(Bank.USER, 0, 0),
        lambda: std_tags.write(Bank.USER, 0, b"odd"),
        lambda: std_tags.write(Bank.USER, 0, b"ok", epc=b""),
        lambda: radio.set_power(30.1),
        lambda: radio.set_power(float("nan")),
        lambda: radio.set_region(0x61),
        lambda: radio.set_hop_table([]),
        lambda: radio.set_modulation(radio.Modulation(100, 0, 0)),
        lambda: phy.append_limit_list(range(81)),
        lambda: phy.append_limit_list([1 << 24]),
        lambda: phy.set_baud(phy.Port.RS232, 19200),
        lambda: phy_tags.kill(TAG, confirm=True),
        lambda: phy_tags.read(Target(h(EPC), b"abc"), Bank.USER, 0, 1),
        lambda: mm.set_power(31),
        lambda: mm.set_baud(3, 9600),
        lambda: mm.set_pin_bytes(h("0401")),
        lambda: acm.set_parameter(0x65, 256),
        lambda: acm_tags.write_6b(0x12, b"\x00"),
        lambda: acm2.switch_relay(0, True),
    ],
)
def test_argument_out_of_range_sends_nothing(call):
    with pytest.raises(InvalidValueError):
        next(call())


def test_acm2_device_byte_is_the_address():
    exchange = ("A0 03 65 07 ..", "E4 04 65 07 00 ..")
    assert converse("acm2", acm2.reset(), exchange, address=7) is None


def test_mm_refuses_the_parameters_of_a_standard_reader():
    answer = ("7C FF FF 81 32 00 D3", f"CC FF FF 81 00 1C {BASIC} 34")
    with pytest.raises(RefusedError, match="another dialect"):
        converse("mm", mm.get_parameters(), answer, ("7C FF FF 82 32 00 D2", INFO))


def test_mm_channels_follow_the_region():
    assert [mm.channel_mhz(region, 2) for region in mm.Region] == [
        920.625, 840.625, 903.25, 865.5, 917.5,
    ]  # fmt: skip
