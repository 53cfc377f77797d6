using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Checksums;

public sealed class ChecksumTests
{
    // The published check value of each CRC: its result for the text 123456789.
    private const string CheckValues = """
        crc-3/gsm=4 crc-3/rohc=6 crc-4/g-704=7 crc-4/interlaken=b crc-5/epc-c1g2=0 crc-5/g-704=7 crc-5/usb=19
        crc-6/cdma2000-a=d crc-6/cdma2000-b=3b crc-6/darc=26 crc-6/g-704=6 crc-6/gsm=13 crc-7/mmc=75 crc-7/rohc=53
        crc-7/umts=61 crc-8/autosar=df crc-8/bluetooth=26 crc-8/cdma2000=da crc-8/darc=15 crc-8/dvb-s2=bc crc-8/gsm-a=37
        crc-8/gsm-b=94 crc-8/hitag=b4 crc-8/i-432-1=a1 crc-8/i-code=7e crc-8/lte=ea crc-8/maxim-dow=a1
        crc-8/mifare-mad=99 crc-8/nrsc-5=f7 crc-8/opensafety=3e crc-8/rohc=d0 crc-8/sae-j1850=4b crc-8/smbus=f4
        crc-8/tech-3250=97 crc-8/wcdma=25 crc-10/atm=199 crc-10/cdma2000=233 crc-10/gsm=12a crc-11/flexray=5a3
        crc-11/umts=61 crc-12/cdma2000=d4d crc-12/dect=f5b crc-12/gsm=b34 crc-12/umts=daf crc-13/bbc=4fa crc-14/darc=82d
        crc-14/gsm=30ae crc-15/can=59e crc-15/mpt1327=2566 crc-16/arc=bb3d crc-16/cdma2000=4c06 crc-16/cms=aee7
        crc-16/dds-110=9ecf crc-16/dect-r=7e crc-16/dect-x=7f crc-16/dnp=ea82 crc-16/en-13757=c2b7 crc-16/genibus=d64e
        crc-16/gsm=ce3c crc-16/ibm-3740=29b1 crc-16/ibm-sdlc=906e crc-16/iso-iec-14443-3-a=bf05 crc-16/kermit=2189
        crc-16/lj1200=bdf4 crc-16/m17=772b crc-16/maxim-dow=44c2 crc-16/mcrf4xx=6f91 crc-16/modbus=4b37
        crc-16/nrsc-5=a066 crc-16/opensafety-a=5d38 crc-16/opensafety-b=20fe crc-16/profibus=a819 crc-16/riello=63d0
        crc-16/spi-fujitsu=e5cc crc-16/t10-dif=d0db crc-16/teledisk=fb3 crc-16/tms37157=26b1 crc-16/umts=fee8
        crc-16/usb=b4c8 crc-16/xmodem=31c3 crc-17/can-fd=4f03 crc-21/can-fd=ed841 crc-24/ble=c25a56
        crc-24/flexray-a=7979bd crc-24/flexray-b=1f23b8 crc-24/interlaken=b4f3e6 crc-24/lte-a=cde703 crc-24/lte-b=23ef52
        crc-24/openpgp=21cf02 crc-24/os-9=200fa5 crc-30/cdma=4c34abf crc-31/philips=ce9e46c crc-32/aixm=3010bf7f
        crc-32/autosar=1697d06a crc-32/base91-d=87315576 crc-32/bzip2=fc891918 crc-32/cd-rom-edc=6ec2edc4
        crc-32/cksum=765e7680 crc-32/iscsi=e3069283 crc-32/iso-hdlc=cbf43926 crc-32/jamcrc=340bc6d9 crc-32/mef=d2c22f51
        crc-32/mpeg-2=376e6e7 crc-32/xfer=bd0be338 crc-40/gsm=d4164fc646 crc-64/ecma-182=6c40df5f0b497347
        crc-64/go-iso=b90956c775a41001 crc-64/ms=75d4b74f024eceea crc-64/nvme=ae8b14860a799888
        crc-64/redis=e9c6d914c4b8d9ca crc-64/we=62ec59e3f1a4f00a crc-64/xz=995dc9bbdf1939fa
        """;

    private static readonly Dictionary<string, ulong> Checks = CheckValues
        .Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries)
        .Select(entry => entry.Split('='))
        .ToDictionary(entry => entry[0], entry => Convert.ToUInt64(entry[1], 16));

    [Fact]
    public void Every_catalogue_crc_gives_its_check_value()
    {
        Assert.All(Checks, check => Assert.Equal(check.Value, Create(check.Key).Compute("123456789"u8)));
        Assert.Equal(
            CrcCatalogue.Names.Select(CrcCatalogue.Find).ToHashSet(),
            Checks.Keys.Select(CrcCatalogue.Find).ToHashSet()
        );
    }

    [Theory]
    [InlineData("CRC32", "123456789", 0xcbf43926)]
    [InlineData("crc-32c", "123456789", 0xe3069283)]
    [InlineData("CRC-16/CCITT-FALSE", "123456789", 0x29b1)]
    [InlineData("crc16_x25", "123456789", 0x906e)]
    [InlineData("crc width=16 poly=0x8005 init=0xffff refin=true refout=true xorout=0", "123456789", 0x4b37)]
    [InlineData("crc-16 poly=0x11021 check=0x31c3", "123456789", 0x31c3)]
    [InlineData("crc-32 xor-out=0xffffffff", "123456789", 0x340bc6d9)]
    [InlineData("crc-16/xmodem init=0xffff", "123456789", 0x29b1)]
    [InlineData("xor8", "GPGLL,5057.970,N,00146.110,E,142451,A", 0x27)]
    [InlineData("sum8", "123456789", 0xdd)]
    [InlineData("sum8 negate=true", "123456789", 0x23)]
    [InlineData("sum8 xor-out=0xff", "\x08\x01NJ", 0x5e)]
    [InlineData("sum16", "123456789123456789", 0x3ba)]
    [InlineData("sum32 init=0x10000", "123456789", 0x101dd)]
    [InlineData("fletcher8", "\x05\x01\x02\0\x06\x01", 0x380f)]
    [InlineData("fletcher16", "abcdefgh", 0x0627)]
    [InlineData("fletcher32", "abcde", 0xf04fc729)]
    [InlineData("fletcher32", "abcdefgh", 0xebe19591)]
    [InlineData("adler32", "Wikipedia", 0x11e60398)]
    public void Names_and_parameters_give_the_published_value(string keys, string text, ulong expected) =>
        Assert.Equal(expected, Create(keys).Compute(Encoding.Latin1.GetBytes(text)));

    [Theory]
    [InlineData("type: u2le")]
    [InlineData("type: u2be")]
    [InlineData("size: 2")]
    public void Fletcher8_keeps_its_two_bytes_in_order_in_any_field(string field)
    {
        var layout = LayoutLoader.Parse(
            $"meta: {{id: frame}}\nseq: [{{size: 6}}, {{id: check, {field}, -checksum: fletcher8}}]"
        );
        var plan = TablePlan.Create(layout, new ReadOptions());

        Assert.Equal(1, new DecodedInput(plan, [5, 1, 2, 0, 6, 1, 0x0f, 0x38]).Counts.Records);
        Assert.Equal(0, new DecodedInput(plan, [5, 1, 2, 0, 6, 1, 0x38, 0x0f]).Counts.Records);
    }

    [Fact]
    public void Vector_and_table_paths_agree_with_a_crc_taken_bit_by_bit()
    {
        var bytes = RandomBytes(70);
        foreach (var name in Checks.Keys)
        {
            var crc = (Crc)Create(name);
            for (var length = 0; length <= bytes.Length; length++)
            {
                var expected = BitByBit(CrcCatalogue.Find(name)!, bytes[..length]);
                Assert.Equal(expected, crc.Compute(bytes.AsSpan(0, length)));
                Assert.Equal(expected, crc.Finish(crc.AdvanceByTables(crc.Initial, bytes.AsSpan(0, length))));
            }
        }
    }

    [Fact]
    public void Long_input_gives_what_the_framework_gives()
    {
        var bytes = RandomBytes(3_000_001);
        var zlib = Compressed.Zlib(bytes);

        Assert.Equal(Crc32.HashToUInt32(bytes), Create("crc-32").Compute(bytes));
        Assert.Equal(BinaryPrimitives.ReadUInt32BigEndian(zlib.AsSpan(^4)), Create("adler32").Compute(bytes));
    }

    [Theory]
    [InlineData("xor8 init=7")]
    [InlineData("sum16 negate=true")]
    [InlineData("fletcher8")]
    [InlineData("fletcher16 init=0x0102")]
    [InlineData("fletcher32")]
    [InlineData("adler32")]
    [InlineData("crc-5/usb")]
    [InlineData("crc-12/umts")]
    [InlineData("crc-16/genibus")]
    [InlineData("crc-32")]
    [InlineData("crc-64/we")]
    public void Index_gives_the_checksum_of_any_range_of_each_new_run(string keys)
    {
        var checksum = Create(keys);
        var random = new Random(1);
        var index = checksum.CreateIndex();
        foreach (var run in new[] { RandomBytes(70_000), RandomBytes(900) })
        {
            index.Reset();
            for (var trial = 0; trial < 60; trial++)
            {
                var end = random.Next(run.Length + 1);
                var from = random.Next(end + 1);
                Assert.Equal(checksum.Compute(run.AsSpan(from..end)), index.Compute(run.AsSpan(0, end), from));
            }
        }
    }

    [Theory]
    [InlineData("crc-16/modbuss", "'crc-16/modbus'")]
    [InlineData("crc", "width: 16, poly: 0x1021")]
    [InlineData("crc poly=7", "'width' of 1 to 64")]
    [InlineData("crc-32 width=16", "is 32 bits wide")]
    [InlineData("sum8 poly=7", "a parameter of CRCs")]
    [InlineData("sum8 xor-out=0x100", "from 0 to 0xff")]
    [InlineData("sum8 negate=1", "true or false")]
    [InlineData("sum8 negat=true", "'negate'")]
    [InlineData("crc-8 poly=7 check=1", "give 0xf4")]
    public void Wrong_keys_say_what_would_work(string keys, string advice) =>
        Assert.Contains(advice, Assert.Throws<UsageException>(() => Create(keys)).Message);

    private static Checksum Create(string keys)
    {
        var entries = $"algorithm={keys}".Split(' ').Select(entry => entry.Split('='));
        return Checksum.Create(entries.ToDictionary(entry => entry[0], entry => entry[1]));
    }

    private static byte[] RandomBytes(int count)
    {
        var bytes = new byte[count];
        new Random(count).NextBytes(bytes);
        return bytes;
    }

    private static ulong BitByBit(CrcModel model, byte[] bytes)
    {
        var register = model.Init;
        foreach (var value in bytes)
        {
            for (var place = 0; place < 8; place++)
            {
                var bit = (ulong)(value >> (model.ReflectsIn ? place : 7 - place));
                var feedback = ((register >> (model.Width - 1)) ^ bit) & 1;
                register = (register << 1) ^ (feedback * model.Poly);
            }
        }

        var result = model.XorOut;
        for (var place = 0; place < model.Width; place++)
        {
            var bit = (register >> place) & 1;
            result ^= bit << (model.ReflectsOut ? model.Width - 1 - place : place);
        }

        return result;
    }
}
