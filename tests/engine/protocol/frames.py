"""Tag frames from captures and manuals, each with the reads (ID, antenna, dBm) that it holds."""

from uhfkit.protocol.registry import get_dialect

# fmt: off
TAG_FRAMES = {
    "standard": {
        "push": ("CC FF FF 10 32 0D 01 E2 80 38 B4 E6 52 E4 4D A7 F2 9E 26 D2",
                 [("E28038B4E652E44DA7F29E26", 1, None)]),
        "push 2": ("CC FF FF 10 32 0D 01 E2 00 0E 27 13 65 50 A4 A3 A6 5C 0C B2",
                   [("E2000E27136550A4A3A65C0C", 1, None)]),
        "push 3": ("CC FF FF 10 32 0D 01 00 01 33 2F 8B 12 24 08 3F D2 2F 89 F1",
                   [("0001332F8B1224083FD22F89", 1, None)]),
        "push 4": ("CC FF FF 10 32 0D 01 E3 00 11 E8 18 18 F8 C9 9D 5D 31 95 59",
                   [("E30011E81818F8C99D5D3195", 1, None)]),
        "polled": ("CC FF FF 10 00 0D 01 01 02 03 04 05 06 07 08 09 0A 0B 0C CA",
                   [("0102030405060708090A0B0C", 1, None)]),
        "polled 6B": ("CC FF FF 01 00 0D 01 01 02 03 04 05 06 07 08 09 0A 0B 0C D9",
                      [("0102030405060708090A0B0C", 1, None)]),
        "pushed list": ("CC FF FF 11 32 01 0E 01 30 39 75 04 D9 0E 94 5D E2 E8 E7 81 13",
                        [("30397504D90E945DE2E8E781", 1, None)]),
        "polled list": ("CC FF FF 11 00 02 0E 01 E2 00 34 11 B8 02 01 13 83 25 85 66 77"
                        "01 E2 00 34 11 B8 02 01 13 83 25 85 67 76",
                        [("E2003411B802011383258566", 1, None),
                         ("E2003411B802011383258567", 1, None)]),
        "the manual's list": ("CC FF FF 11 00 02 0E 01 01 02 03 04 05 06 07 08 09 0A 0B 0C B2"
                              "01 01 02 03 04 05 06 07 08 09 0A 0B 0D B1 13",
                              [("0102030405060708090A0B0C", 1, None),
                               ("0102030405060708090A0B0D", 1, None)]),
        # The next two are captured records under the headers that the vendor's software parses.
        "list with status 21": ("CC FF FF 11 21 01 0E 01 30 39 75 04 D9 0E 94 5D E2 E8 E7 81 13",
                                [("30397504D90E945DE2E8E781", 1, None)]),
        "list with memory": ("CC FF FF 22 32 01 12 02 30 39 75 04 D9 0E 94 5D E2 E8 E7 81"
                             "E2 80 11 05 9A",
                             [("30397504D90E945DE2E8E781", 2, None)]),
    },
    "phychips": {
        "polled": ("CC FF FF 22 01 12 34 00 00 01 CC 75 F6 36 D8 50 99 09 00 16 85 89 2D 2D 17",
                   [("0001CC75F636D85099090016", 1, -62.4)]),
        "polled 2": ("CC FF FF 22 01 12 34 00 00 01 CC 75 F6 36 D8 50 99 09 00 16 84 8A 2D 2D 17",
                     [("0001CC75F636D85099090016", 1, -62.4)]),
        "polled 3": ("CC FF FF 22 01 12 34 00 00 01 CC 75 F6 36 D8 50 99 09 00 16 84 88 2D 2D 19",
                     [("0001CC75F636D85099090016", 1, -62.4)]),
        "the manual's": ("CC FF FF 22 01 12 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66"
                         "88 86 2D 2D E1",
                         [("E2003411B802011383258566", 1, -62.4)]),
        "auto read": ("CC FF FF 22 02 12 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66 88 86 2D 2D E0",
                      [("E2003411B802011383258566", 1, -62.4)]),
        # The rest vary the manual's frame.
        "push": ("CC FF FF 22 05 12 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66 88 86 2D 2D DD",
                 [("E2003411B802011383258566", 1, -62.4)]),
        "input active": ("CC FF FF 22 85 12 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66"
                         "88 86 2D 2D 5D",
                         [("E2003411B802011383258566", 1, -62.4)]),
        "no signal": ("CC FF FF 22 05 0E 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66 49",
                      [("E2003411B802011383258566", 1, None)]),
        "one channel 0": ("CC FF FF 22 05 12 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66"
                          "64 00 2D 2D 87",
                          [("E2003411B802011383258566", 1, -68.0)]),
        "both channels 0": ("CC FF FF 22 05 12 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66"
                            "00 00 2D 2D EB",
                            [("E2003411B802011383258566", 1, None)]),
        "16-byte EPC": ("CC FF FF 22 05 12 40 00 E2 00 34 11 B8 02 01 13 83 25 85 66"
                        "88 86 2D 2D CD",
                        [("E2003411B80201138325856688862D2D", 1, None)]),
    },
    "acm": {
        "polled": ("E0 0F 82 04 12 34 33 B2 DD D9 04 80 35 05 00 00 EC",
                   [("123433B2DDD9048035050000", 1, None)]),
        "polled 6B": ("E0 0B 82 01 E0 04 00 00 C0 B1 CD 01 6F", [("E0040000C0B1CD01", 1, None)]),
        "push": ("00 FF E3 00 60 19 D2 6D 1C E9 AA BB CC DD 01 52 FF",
                 [("E3006019D26D1CE9AABBCCDD", 1, None)]),
        "push from device 0": ("00 00 12 34 AA AA 00 00 00 00 55 55 AA AA 01 67 FF",
                               [("1234AAAA000000005555AAAA", 1, None)]),
        "push from antenna 0": ("00 FF E3 00 60 19 D2 6D 1C E9 AA BB CC DD 00 53 FF",
                                [("E3006019D26D1CE9AABBCCDD", 1, None)]),
        "push from antenna 4": ("00 FF E3 00 60 19 D2 6D 1C E9 AA BB CC DD 04 4F FF",
                                [("E3006019D26D1CE9AABBCCDD", 4, None)]),
        "pushed 6B": ("E0 0C 58 00 01 E0 04 00 00 41 C2 30 01 A3", [("E004000041C23001", 1, None)]),
        "clock": ("FF FF 12 34 56 78 9A BC DE F0 11 22 33 44 06 03 0C 00 0A 01",
                  [("123456789ABCDEF011223344", 1, None)]),
        "TID": ("00 FF E3 00 60 19 D2 6D 1C E9 AA BB CC DD 01 E3 00 60 19 D2 6D 1C E9 B2 FF",
                [("E3006019D26D1CE9AABBCCDD", 1, None)]),
    },
    "mm": {
        "push": (
            "CC FF FF 20 05 10 00 34 00 18 46 26 4A AD 6C B6 DD 21 0F AC D3 B7 ED",
            [("1846264AAD6CB6DD210FACD3", 1, -73)]),
        "16-byte EPC": (
            "CC FF FF 20 05 14 00 40 00 20 38 CF 92 C1 90 23 7C B1 1F 5D 10 8C F2 26 39 BE 3C",
            [("2038CF92C190237CB11F5D108CF22639", 1, -66)]),
        "with CRC": (
            "CC FF FF 20 05 12 00 34 00 34 16 3E 97 81 8E CB 96 C4 DB 17 22 0E 27 B6 79",
            [("34163E97818ECB96C4DB1722", 1, -74)]),
        "with CRC 2": (
            "CC FF FF 20 05 12 00 30 00 E2 00 96 D5 23 4A 42 B2 4C 6B ED 24 8B 2C 9F 03",
            [("E20096D5234A42B24C6BED24", 1, -97)]),
        "polled": (
            "CC FF FF 20 02 10 00 34 00 E2 00 EC 63 6A 8A C0 A1 27 1E 27 92 D7 75",
            [("E200EC636A8AC0A1271E2792", 1, -41)]),
        "polled 2": (
            "CC FF FF 20 02 10 00 30 00 88 99 38 AA F8 4E 58 05 6D 8F ED D0 C6 AF",
            [("889938AAF84E58056D8FEDD0", 1, -58)]),
        # This one is made up.
        "with memory": (
            "CC FF FF 20 05 13 21 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66 E2 80 11 05 AD",
            [("E2003411B802011383258566", 2, None)]),
    },
    "acm2": {
        "polled": (
            "E0 10 82 00 01 12 34 00 00 00 00 00 00 00 00 00 10 37",
            [("123400000000000000000010", 1, None)]),
        "push": (
            "00 00 E3 00 60 19 D2 6D 1C E9 AA BB CC DD 01 51 FF",
            [("E3006019D26D1CE9AABBCCDD", 1, None)]),
        "listed": (
            "00 00 12 34 AA AA 00 00 00 00 55 55 AA AA 01 67 FF",
            [("1234AAAA000000005555AAAA", 1, None)]),
        "listed 2": (
            "00 00 E2 00 05 11 11 18 02 73 00 00 02 9C 01 CB FF",
            [("E2000511111802730000029C", 1, None)]),
        "with a length": (
            "00 00 08 E2 00 10 71 00 00 52 6F 01 D3 FF",
            [("E20010710000526F", 1, None)]),
        # The rest are made up.
        "with a length of 12": (
            "00 05 0C E2 00 34 11 B8 02 01 13 83 25 85 66 02 65 FF",
            [("E2003411B802011383258566", 2, None)]),
        "with a length of 22": (
            "00 05 16 E2 00 34 11 B8 02 01 13 83 25 85 66 11 12 13 14 15 16 17 18 19 1A 01 85 FF",
            [("E2003411B8020113832585661112131415161718191A", 1, None)]),
        "EPC like a long length": (
            "00 01 30 39 75 04 D9 0E 94 5D E2 E8 E7 81 01 12 FF",
            [("30397504D90E945DE2E8E781", 1, None)]),
        "EPC like a short length": (
            "00 01 08 39 75 04 D9 0E 94 5D E2 E8 E7 81 01 3A FF",
            [("08397504D90E945DE2E8E781", 1, None)]),
    },
    "chafon": {
        "18 push": (
            "11 00 EE 00 E2 84 89 12 55 2C 70 45 D6 4F F8 CB 7F 0D",
            [("E2848912552C7045D64FF8CB", 1, None)]),
        "18 push that ends in zeros": (
            "11 00 EE 00 20 00 D0 3D 7A D4 DC 0C 00 00 00 00 D7 C7",
            [("2000D03D7AD4DC0C00000000", 1, None)]),
        "18 polled": (
            "13 00 01 03 01 0C 49 44 B2 6A E3 CE A7 16 E6 46 05 6D D7 A4",
            [("4944B26AE3CEA716E646056D", 1, None)]),
        "18 two polled": (
            "20 00 01 03 02 0C 00 00 D7 44 66 78 CA 16 90 81 BB 0F"
            "0C 00 00 99 9C E9 4F AC 0D 5E 47 43 F6 1D 3B",
            [("0000D7446678CA169081BB0F", 1, None), ("0000999CE94FAC0D5E4743F6", 1, None)]),
        "18 single": (
            "13 00 0F 01 01 0C E2 84 89 12 55 2C 70 45 D6 4F F8 CB 3F 3E",
            [("E2848912552C7045D64FF8CB", 1, None)]),
        "288 polled": (
            "15 00 01 03 01 01 0C 30 39 78 A2 98 2F 17 03 C8 AF 68 BF 40 EC C6",
            [("303978A2982F1703C8AF68BF", 1, None)]),
        "288 antenna 3": (
            "15 00 01 03 04 01 0C 49 44 B2 6A E3 CE A7 16 E6 46 05 6D 64 EF 90",
            [("4944B26AE3CEA716E646056D", 3, None)]),
        "288 two polled": (
            "23 00 01 03 01 02 0C 00 00 D7 44 66 78 CA 16 90 81 BB 0F 6B"
            "0C 00 00 99 9C E9 4F AC 0D 5E 47 43 F6 6C BD 8A",
            [("0000D7446678CA169081BB0F", 1, None), ("0000999CE94FAC0D5E4743F6", 1, None)]),
        # This one follows a manual's layout.
        "288 push": (
            "14 00 EE 00 01 0C E2 80 76 17 A0 B1 E2 0E 82 96 BB CA 52 6E 0A",
            [("E2807617A0B1E20E8296BBCA", 1, None)]),
    },
    "cf": {
        "push": (
            "CF 00 00 01 12 00 FD 8A 01 00 0C E2 80 C1 EC D0 56 28 CD 03 4F 91 34 70 4C",
            [("E280C1ECD05628CD034F9134", 1, -63.0)]),
        "push of a CF691": (
            "CF 00 00 01 12 00 FD BC 01 00 0C DA 20 9F 2B C3 85 8B 96 D4 30 A4 F8 B9 1E",
            [("DA209F2BC3858B96D430A4F8", 1, -58.0)]),
    },
    "r200": {
        "YRM100": (
            "BB 02 22 00 11 D6 34 00 E2 80 0F B9 BA 00 09 57 7F EE 7A E1 8E C7 A0 7E",
            [("E2800FB9BA0009577FEE7AE1", 1, -42)]),
        "PC 3000": (
            "BB 02 22 00 11 D5 30 00 E2 00 27 06 02 6E 89 9B 7C 2D 32 AA 8B 7D 6A 7E",
            [("E2002706026E899B7C2D32AA", 1, -43)]),
        "AA framing": (
            "AA 02 22 00 11 C7 30 00 E2 80 A7 F7 22 82 B5 30 0D 00 85 30 9F 82 98 DD",
            [("E280A7F72282B5300D008530", 1, -57)]),
        # This one is the manual's, with the code that it gives to a run of polls.
        "run of polls": (
            "BB 02 27 00 11 C9 34 00 30 75 1F EB 70 5C 59 04 E3 D5 0D 70 3A 76 F4 7E",
            [("30751FEB705C5904E3D50D70", 1, -55)]),
    },
    "r2000": {
        "IND903": (
            "A0 13 01 89 04 30 00 E2 00 86 66 16 20 6F 7A 09 88 28 8F 45 15",
            [("E200866616206F7A0988288F", 1, -60)]),
        "E710": (
            "A0 13 01 8B 57 30 00 E2 80 4B 0A 17 5B 09 57 CB 83 27 54 59 8F",
            [("E2804B0A175B0957CB832754", 4, -40)]),
        "fast switch": (
            "A0 13 01 8A 9E 30 00 E2 80 D3 F2 FA 6F 7B 7B 1F 7F 7D 47 50 BC",
            [("E280D3F2FA6F7B7B1F7F7D47", 3, -49)]),
        # This one is made up.
        "antenna 8 with phase": (
            "A0 15 01 8B 57 30 00 E2 80 4B 0A 17 5B 09 57 CB 83 27 54 D9 0B 54 AE",
            [("E2804B0A175B0957CB832754", 8, -40)]),
    },
}
# fmt: on

CASES = {
    f"{dialect} {name}": (dialect, bytes.fromhex(text), reads)
    for dialect, frames in TAG_FRAMES.items()
    for name, (text, reads) in frames.items()
}


def decode(dialect, chunks, *, flush=False):
    decoder = get_dialect(dialect).decoder()
    frames = [frame for chunk in chunks for frame in decoder.feed(chunk)]
    return frames + decoder.flush() if flush else frames


def reads_in(frames):
    return [(read.id, read.antenna, read.rssi) for frame in frames for read in frame.reads]


def singly(data):
    return [bytes([byte]) for byte in data]


def sealed(text):
    """Append the byte that makes a made-up frame sum to zero."""
    body = bytes.fromhex(text)
    return body + bytes([(256 - sum(body)) % 256])


def with_crc(text):
    """Append the CRC to a made-up frame of `chafon`, or of `cf` if it begins with CF."""
    body, crc = bytes.fromhex(text), 0xFFFF
    for bit in (byte >> place & 1 for byte in body for place in range(8)):
        crc = crc >> 1 ^ (0x8408 if crc & 1 != bit else 0)
    return body + crc.to_bytes(2, "big" if body[0] == 0xCF else "little")
