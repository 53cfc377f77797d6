using System.Text;

namespace Ingest.Tests.EndToEnd.Upgrading;

/// <summary>Built-in layouts, which may have changed since, and layouts that the release's importers wrote.</summary>
internal sealed class OtherLayoutsStory(UpgradeScene scene) : IUpgradeStory
{
    private const int OldCount = 30;
    private const int NewCount = 45;

    private const string Struct = "struct sample { unsigned short n; int level; };";
    private const string Copybook = """
               01  SALE.
                   05  N      PIC 9(4).
                   05  BRANCH PIC X(4).
        """;

    /// <summary>Little-endian, version 2.4, a snap length of 65,535, Ethernet.</summary>
    private static readonly byte[] CaptureHeader = Convert.FromHexString(
        "d4c3b2a1" + "02000400" + "0000000000000000" + "ffff0000" + "01000000"
    );

    /// <summary>Record n holds n in the column that is summed.</summary>
    private Format[] Formats =>
        [
            new("pcap", "pcap", "ts_fraction", CaptureHeader, Packet),
            new("utmp", "utmp", "pid", [], Login),
            new("from_c", scene.PathOf("sample.ksy"), "n", [], n => [.. Int32(n), .. Int32(-n)]),
            new("from_cobol", scene.PathOf("sale.ksy"), "n", [], n => Encoding.ASCII.GetBytes($"{n:0000}OSLO")),
        ];

    public async Task BeforeAsync()
    {
        var c = await scene.OldAsync(0, "import", "c", scene.Write("sample.h", Struct));
        var cobol = await scene.OldAsync(
            0,
            "import",
            "cobol",
            scene.Write("sale.cpy", Copybook),
            "--encoding",
            "ASCII"
        );
        scene.Write("sample.ksy", c.Out);
        scene.Write("sale.ksy", cobol.Out);
        foreach (var format in Formats)
        {
            await scene.OldAsync(0, Write(format, format.Schema, OldCount));
        }
    }

    public async Task AfterAsync()
    {
        foreach (var format in Formats)
        {
            await scene.NewAsync(0, Write(format, $"{format.Schema} copy", OldCount));
            await VerifyAsync(format, OldCount);

            await scene.NewAsync(0, Write(format, format.Schema, NewCount));
            await VerifyAsync(format, NewCount);
        }
    }

    private static byte[] Int32(int value) => BitConverter.GetBytes(value);

    private static byte[] Packet(int n) =>
        [.. Int32(1_767_225_600), .. Int32(n), .. Int32(60), .. Int32(60), .. Enumerable.Repeat((byte)n, 60)];

    private static byte[] Login(int n)
    {
        const int UserProcess = 7;
        var entry = new byte[384];
        Int32(UserProcess).CopyTo(entry, 0);
        Int32(n).CopyTo(entry, 4);
        "pts/0"u8.CopyTo(entry.AsSpan(8));
        "operator"u8.CopyTo(entry.AsSpan(44));
        Int32(1_767_225_600 + n).CopyTo(entry, 340);
        return entry;
    }

    /// <returns>The arguments that load the file.</returns>
    private string[] Write(Format format, string name, int recordCount)
    {
        var records = Enumerable.Range(1, recordCount).SelectMany(format.Record);
        var path = scene.Write($"{name}.bin", [.. format.Header, .. records]);
        return ["load", path, "--layout", format.Layout, "--schema", format.Schema];
    }

    private async Task VerifyAsync(Format format, int recordCount)
    {
        var tables = await scene.RowsAsync(
            $"select tablename::text from pg_tables where schemaname = '{format.Schema}' and tablename <> 'header'"
        );
        var values = await scene.RowsAsync(
            $"select {format.Column}::text from {format.Schema}.{tables.Single()} order by _offset"
        );
        Assert.Equal(Enumerable.Range(1, recordCount), values.Select(int.Parse));
    }

    private sealed record Format(string Schema, string Layout, string Column, byte[] Header, Func<int, byte[]> Record);
}
