using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Checksums;

/// <summary>
/// The named CRCs, under the names and aliases of the CRC RevEng catalogue. Each has its width, polynomial and first
/// value, whether it reflects its input and its output, and what its result is XORed with.
/// </summary>
internal static class CrcCatalogue
{
    private static readonly (string Names, CrcModel Model)[] Entries =
    [
        ("crc-3/gsm", new(3, 0x3, 0, false, false, 0x7)),
        ("crc-3/rohc", new(3, 0x3, 0x7, true, true, 0)),
        ("crc-4/g-704 crc-4/itu", new(4, 0x3, 0, true, true, 0)),
        ("crc-4/interlaken", new(4, 0x3, 0xf, false, false, 0xf)),
        ("crc-5/epc-c1g2 crc-5/epc", new(5, 0x09, 0x09, false, false, 0)),
        ("crc-5/g-704 crc-5/itu", new(5, 0x15, 0, true, true, 0)),
        ("crc-5/usb", new(5, 0x05, 0x1f, true, true, 0x1f)),
        ("crc-6/cdma2000-a", new(6, 0x27, 0x3f, false, false, 0)),
        ("crc-6/cdma2000-b", new(6, 0x07, 0x3f, false, false, 0)),
        ("crc-6/darc", new(6, 0x19, 0, true, true, 0)),
        ("crc-6/g-704 crc-6/itu", new(6, 0x03, 0, true, true, 0)),
        ("crc-6/gsm", new(6, 0x2f, 0, false, false, 0x3f)),
        ("crc-7/mmc crc-7", new(7, 0x09, 0, false, false, 0)),
        ("crc-7/rohc", new(7, 0x4f, 0x7f, true, true, 0)),
        ("crc-7/umts", new(7, 0x45, 0, false, false, 0)),
        ("crc-8/autosar", new(8, 0x2f, 0xff, false, false, 0xff)),
        ("crc-8/bluetooth", new(8, 0xa7, 0, true, true, 0)),
        ("crc-8/cdma2000", new(8, 0x9b, 0xff, false, false, 0)),
        ("crc-8/darc", new(8, 0x39, 0, true, true, 0)),
        ("crc-8/dvb-s2", new(8, 0xd5, 0, false, false, 0)),
        ("crc-8/gsm-a", new(8, 0x1d, 0, false, false, 0)),
        ("crc-8/gsm-b", new(8, 0x49, 0, false, false, 0xff)),
        ("crc-8/hitag", new(8, 0x1d, 0xff, false, false, 0)),
        ("crc-8/i-432-1 crc-8/itu", new(8, 0x07, 0, false, false, 0x55)),
        ("crc-8/i-code", new(8, 0x1d, 0xfd, false, false, 0)),
        ("crc-8/lte", new(8, 0x9b, 0, false, false, 0)),
        ("crc-8/maxim-dow crc-8/maxim dow-crc", new(8, 0x31, 0, true, true, 0)),
        ("crc-8/mifare-mad", new(8, 0x1d, 0xc7, false, false, 0)),
        ("crc-8/nrsc-5", new(8, 0x31, 0xff, false, false, 0)),
        ("crc-8/opensafety", new(8, 0x2f, 0, false, false, 0)),
        ("crc-8/rohc", new(8, 0x07, 0xff, true, true, 0)),
        ("crc-8/sae-j1850", new(8, 0x1d, 0xff, false, false, 0xff)),
        ("crc-8/smbus crc-8", new(8, 0x07, 0, false, false, 0)),
        ("crc-8/tech-3250 crc-8/aes crc-8/ebu", new(8, 0x1d, 0xff, true, true, 0)),
        ("crc-8/wcdma", new(8, 0x9b, 0, true, true, 0)),
        ("crc-10/atm crc-10 crc-10/i-610", new(10, 0x233, 0, false, false, 0)),
        ("crc-10/cdma2000", new(10, 0x3d9, 0x3ff, false, false, 0)),
        ("crc-10/gsm", new(10, 0x175, 0, false, false, 0x3ff)),
        ("crc-11/flexray crc-11", new(11, 0x385, 0x01a, false, false, 0)),
        ("crc-11/umts", new(11, 0x307, 0, false, false, 0)),
        ("crc-12/cdma2000", new(12, 0xf13, 0xfff, false, false, 0)),
        ("crc-12/dect crc-12-x", new(12, 0x80f, 0, false, false, 0)),
        ("crc-12/gsm", new(12, 0xd31, 0, false, false, 0xfff)),
        ("crc-12/umts crc-12/3gpp", new(12, 0x80f, 0, false, true, 0)),
        ("crc-13/bbc", new(13, 0x1cf5, 0, false, false, 0)),
        ("crc-14/darc", new(14, 0x0805, 0, true, true, 0)),
        ("crc-14/gsm", new(14, 0x202d, 0, false, false, 0x3fff)),
        ("crc-15/can crc-15", new(15, 0x4599, 0, false, false, 0)),
        ("crc-15/mpt1327", new(15, 0x6815, 0, false, false, 0x0001)),
        ("crc-16/arc arc crc-16/lha crc-ibm crc-16 crc-16/ibm", new(16, 0x8005, 0, true, true, 0)),
        ("crc-16/cdma2000", new(16, 0xc867, 0xffff, false, false, 0)),
        ("crc-16/cms", new(16, 0x8005, 0xffff, false, false, 0)),
        ("crc-16/dds-110", new(16, 0x8005, 0x800d, false, false, 0)),
        ("crc-16/dect-r r-crc-16", new(16, 0x0589, 0, false, false, 0x0001)),
        ("crc-16/dect-x x-crc-16", new(16, 0x0589, 0, false, false, 0)),
        ("crc-16/dnp", new(16, 0x3d65, 0, true, true, 0xffff)),
        ("crc-16/en-13757", new(16, 0x3d65, 0, false, false, 0xffff)),
        (
            "crc-16/genibus crc-16/darc crc-16/epc crc-16/epc-c1g2 crc-16/i-code",
            new(16, 0x1021, 0xffff, false, false, 0xffff)
        ),
        ("crc-16/gsm", new(16, 0x1021, 0, false, false, 0xffff)),
        ("crc-16/ibm-3740 crc-16/autosar crc-16/ccitt-false", new(16, 0x1021, 0xffff, false, false, 0)),
        (
            "crc-16/ibm-sdlc crc-16/iso-hdlc crc-16/iso-iec-14443-3-b crc-16/x-25 crc-b x-25",
            new(16, 0x1021, 0xffff, true, true, 0xffff)
        ),
        ("crc-16/iso-iec-14443-3-a crc-a", new(16, 0x1021, 0xc6c6, true, true, 0)),
        (
            "crc-16/kermit crc-16/ccitt crc-16/ccitt-true crc-16/v-41-lsb crc-ccitt kermit crc-16/bluetooth",
            new(16, 0x1021, 0, true, true, 0)
        ),
        ("crc-16/lj1200", new(16, 0x6f63, 0, false, false, 0)),
        ("crc-16/m17", new(16, 0x5935, 0xffff, false, false, 0)),
        ("crc-16/maxim-dow crc-16/maxim", new(16, 0x8005, 0, true, true, 0xffff)),
        ("crc-16/mcrf4xx", new(16, 0x1021, 0xffff, true, true, 0)),
        ("crc-16/modbus modbus", new(16, 0x8005, 0xffff, true, true, 0)),
        ("crc-16/nrsc-5", new(16, 0x080b, 0xffff, true, true, 0)),
        ("crc-16/opensafety-a", new(16, 0x5935, 0, false, false, 0)),
        ("crc-16/opensafety-b", new(16, 0x755b, 0, false, false, 0)),
        ("crc-16/profibus crc-16/iec-61158-2", new(16, 0x1dcf, 0xffff, false, false, 0xffff)),
        ("crc-16/riello", new(16, 0x1021, 0xb2aa, true, true, 0)),
        ("crc-16/spi-fujitsu crc-16/aug-ccitt", new(16, 0x1021, 0x1d0f, false, false, 0)),
        ("crc-16/t10-dif", new(16, 0x8bb7, 0, false, false, 0)),
        ("crc-16/teledisk", new(16, 0xa097, 0, false, false, 0)),
        ("crc-16/tms37157", new(16, 0x1021, 0x89ec, true, true, 0)),
        ("crc-16/umts crc-16/buypass crc-16/verifone", new(16, 0x8005, 0, false, false, 0)),
        ("crc-16/usb", new(16, 0x8005, 0xffff, true, true, 0xffff)),
        ("crc-16/xmodem crc-16/acorn crc-16/lte crc-16/v-41-msb xmodem zmodem", new(16, 0x1021, 0, false, false, 0)),
        ("crc-17/can-fd", new(17, 0x1685b, 0, false, false, 0)),
        ("crc-21/can-fd", new(21, 0x102899, 0, false, false, 0)),
        ("crc-24/ble", new(24, 0x00065b, 0x555555, true, true, 0)),
        ("crc-24/flexray-a", new(24, 0x5d6dcb, 0xfedcba, false, false, 0)),
        ("crc-24/flexray-b", new(24, 0x5d6dcb, 0xabcdef, false, false, 0)),
        ("crc-24/interlaken", new(24, 0x328b63, 0xffffff, false, false, 0xffffff)),
        ("crc-24/lte-a crc-24q", new(24, 0x864cfb, 0, false, false, 0)),
        ("crc-24/lte-b", new(24, 0x800063, 0, false, false, 0)),
        ("crc-24/openpgp crc-24", new(24, 0x864cfb, 0xb704ce, false, false, 0)),
        ("crc-24/os-9", new(24, 0x800063, 0xffffff, false, false, 0xffffff)),
        ("crc-30/cdma", new(30, 0x2030b9c7, 0x3fffffff, false, false, 0x3fffffff)),
        ("crc-31/philips", new(31, 0x04c11db7, 0x7fffffff, false, false, 0x7fffffff)),
        ("crc-32/aixm crc-32q", new(32, 0x814141ab, 0, false, false, 0)),
        ("crc-32/autosar", new(32, 0xf4acfb13, 0xffffffff, true, true, 0xffffffff)),
        ("crc-32/base91-d crc-32d", new(32, 0xa833982b, 0xffffffff, true, true, 0xffffffff)),
        ("crc-32/bzip2 crc-32/aal5 crc-32/dect-b b-crc-32", new(32, 0x04c11db7, 0xffffffff, false, false, 0xffffffff)),
        ("crc-32/cd-rom-edc", new(32, 0x8001801b, 0, true, true, 0)),
        ("crc-32/cksum cksum crc-32/posix", new(32, 0x04c11db7, 0, false, false, 0xffffffff)),
        (
            "crc-32/iscsi crc-32/base91-c crc-32/castagnoli crc-32/interlaken crc-32c",
            new(32, 0x1edc6f41, 0xffffffff, true, true, 0xffffffff)
        ),
        (
            "crc-32/iso-hdlc crc-32 crc-32/adccp crc-32/v-42 crc-32/xz pkzip",
            new(32, 0x04c11db7, 0xffffffff, true, true, 0xffffffff)
        ),
        ("crc-32/jamcrc jamcrc", new(32, 0x04c11db7, 0xffffffff, true, true, 0)),
        ("crc-32/mef", new(32, 0x741b8cd7, 0xffffffff, true, true, 0)),
        ("crc-32/mpeg-2", new(32, 0x04c11db7, 0xffffffff, false, false, 0)),
        ("crc-32/xfer xfer", new(32, 0x000000af, 0, false, false, 0)),
        ("crc-40/gsm", new(40, 0x0004820009, 0, false, false, 0xffffffffff)),
        ("crc-64/ecma-182 crc-64", new(64, 0x42f0e1eba9ea3693, 0, false, false, 0)),
        ("crc-64/go-iso", new(64, 0x000000000000001b, 0xffffffffffffffff, true, true, 0xffffffffffffffff)),
        ("crc-64/ms", new(64, 0x259c84cba6426349, 0xffffffffffffffff, true, true, 0)),
        ("crc-64/nvme", new(64, 0xad93d23594c93659, 0xffffffffffffffff, true, true, 0xffffffffffffffff)),
        ("crc-64/redis", new(64, 0xad93d23594c935a9, 0, true, true, 0)),
        ("crc-64/we", new(64, 0x42f0e1eba9ea3693, 0xffffffffffffffff, false, false, 0xffffffffffffffff)),
        ("crc-64/xz crc-64/go-ecma", new(64, 0x42f0e1eba9ea3693, 0xffffffffffffffff, true, true, 0xffffffffffffffff)),
    ];

    public static IEnumerable<string> Names => Entries.SelectMany(entry => entry.Names.Split(' '));

    public static CrcModel? Find(string name)
    {
        var key = Spelling.Squeeze(name);
        return Array.Find(Entries, entry => entry.Names.Split(' ').Select(Spelling.Squeeze).Contains(key)).Model;
    }
}
