using Ingest.Parsers.Buffers;
using Ingest.Parsers.Processes;

namespace Ingest.Fuzz;

/// <summary>A byte that picks a process, and its input. It must return, with an output within the limit.</summary>
internal sealed class ProcessTarget : FuzzTarget
{
    private static readonly string[] Names = ["snappy", "bzip2", "xz", "zlib", "gzip", "zstd", "lz4"];

    private readonly ByteBuffer _output = new();

    public override IEnumerable<string> Words => ["sNaPpY", "SNAPPY", "BZh9", "7zXZ", "YZ"];

    public override IEnumerable<byte[]> Seeds()
    {
        string[] forms = ["snappy", "snappy framed", "zlib", "gzip", "zstd", "lz4"];
        return
        [
            .. forms.Select(form => Seed(form, Compressed.Pack(form, ToolPacked.Plain))),
            .. ToolPacked.Forms.Select(form => Seed(form, ToolPacked.Bytes(form))),
            Seed("snappy", Loaded.Hex("82534e4150505900 00000001 00000001 00000003 010061")),
        ];
    }

    public override void Run(byte[] input)
    {
        var process = ByteProcess.Create(Names[input.FirstOrDefault() % Names.Length], []);
        var maxBytes = Options.Limits.MaxInflatedBytes;
        _output.Clear();
        process.Run(input.Skip(1).ToArray(), arguments: default, _output, maxBytes);
        if (_output.Length > maxBytes)
        {
            throw new InvalidOperationException($"{process.Name} put out {_output.Length} bytes.");
        }
    }

    private static byte[] Seed(string form, byte[] packed) => [(byte)Names.IndexOf(form.Split(' ')[0]), .. packed];
}
