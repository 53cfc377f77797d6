using System.IO.Compression;
using System.Text;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Archives;
using Ingest.Formats.Inputs.Layers;
using Ingest.TestSupport.Workloads;
using K4os.Compression.LZ4.Streams;

namespace Ingest.Fuzz;

/// <summary>
/// A byte that picks a text form, and a stored file. Reading never throws, and a cut file gives a start of the same
/// content.
/// </summary>
internal sealed class InputTarget : FuzzTarget
{
    private const int MaxContentBytes = 1 << 18;

    public override IEnumerable<byte[]> Seeds()
    {
        var log = Workload.Tagged.Generate(6).Bytes;
        Func<Stream, Stream>[] packers =
        [
            to => new GZipStream(to, CompressionLevel.Optimal),
            to => new ZstdSharp.CompressionStream(to),
            to => LZ4Stream.Encode(to),
        ];
        foreach (var pack in packers)
        {
            var archive = new MemoryStream();
            using (var packer = pack(archive))
            {
                packer.Write(log);
            }

            yield return [(byte)TextForm.None, .. archive.ToArray(), .. archive.ToArray()];
        }

        yield return [(byte)TextForm.Hex, .. "0x01, 0x2\r\n\\x03 04:05 abcdef"u8];
        yield return [(byte)TextForm.Hex, .. "00000000  01 00 64 00  |..d.|\n*\n00000010  05 00  |..|\n00000012\n"u8];
        yield return [(byte)TextForm.HexLines, .. "[12:00:01.5] RX: 01 02 # first\r\n12:00:02 03 0\n"u8];
        yield return [(byte)TextForm.Base64, .. Encoding.Unicode.GetBytes("+w==\n/78=\nAQ")];
    }

    public override void Run(byte[] input)
    {
        var text = (TextForm)(input.FirstOrDefault() % Enum.GetValues<TextForm>().Length);
        var stored = input.Skip(1).ToArray();
        var whole = Read(stored, text);
        var half = Read(stored[..(stored.Length / 2)], text);

        // Half a text may be surveyed differently, and half a magic number is no archive.
        if (
            text == TextForm.None
            && whole.Problem is null
            && half.Compression == whole.Compression
            && !whole.Content.AsSpan().StartsWith(half.Content)
        )
        {
            throw new InvalidDataException("Half the archive gives other content.");
        }
    }

    private static (byte[] Content, Compression Compression, InputProblem? Problem) Read(byte[] stored, TextForm text)
    {
        using var input = Input.Open(new MemoryStream(stored), new InputOptions { Text = text });
        var content = GC.AllocateUninitializedArray<byte>(MaxContentBytes);
        var count = input.Read(0, content);
        return (
            content[..count],
            input.Compression,
            count < MaxContentBytes ? input.Problem : new InputProblem("not read to its end")
        );
    }
}
