using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Processes;

/// <summary>Every <c>process</c> name, with the arguments that it takes.</summary>
internal static class ProcessCatalogue
{
    private const TypeKind Integer = TypeKind.Integer;
    private const TypeKind Bytes = TypeKind.Bytes;

    private static readonly Form[] Forms =
    [
        new("xor", "key", [Integer], name => new XorProcess(name, hasIntegerKey: true)),
        new("xor", "key", [Bytes], name => new XorProcess(name, hasIntegerKey: false)),
        new("rol", "bits", [Integer], name => new RotateProcess(name, direction: 1)),
        new("ror", "bits", [Integer], name => new RotateProcess(name, direction: -1)),
        new("zlib", "", [], name => new ZlibProcess(name)),
        new("gzip", "", [], name => new GzipProcess(name)),
        new("deflate", "", [], name => new DeflateProcess(name)),
        new("zstd", "", [], name => new ZstdProcess(name)),
        new("lz4", "", [], name => new Lz4Process(name)),
        new("snappy", "", [], name => new SnappyProcess(name)),
        new("bzip2", "", [], name => new Bzip2Process(name)),
        new("xz", "", [], name => new XzProcess(name)),
        new("cobs", "", [], name => new CobsProcess(name)),
        new("slip", "", [], UnescapeProcess.Slip),
        new("hdlc", "", [], UnescapeProcess.Hdlc),
        new("jt808", "", [], UnescapeProcess.Jt808),
        new("base64", "", [], name => new Base64Process(name)),
        new("hex", "", [], name => new HexProcess(name)),
        new("pad_line", "size, blank", [Integer, Bytes], name => new PadLineProcess(name)),
        new("print", "format, separator", [TypeKind.Text, TypeKind.Text], name => new PrintProcess(name)),
        new("prepend", "bytes", [Bytes], name => new PrependProcess(name)),
        new("aes_ecb", "key", [Bytes], name => new AesBlockProcess(name, isChained: false)),
        new("aes_cbc", "key, iv", [Bytes, Bytes], name => new AesBlockProcess(name, isChained: true)),
        new("aes_ecb_pkcs7", "key", [Bytes], name => AesBlockProcess.Padded(name, isChained: false)),
        new("aes_cbc_pkcs7", "key, iv", [Bytes, Bytes], name => AesBlockProcess.Padded(name, isChained: true)),
        new("aes_ctr", "key, counter", [Bytes, Bytes], name => new AesCounterProcess(name, hasIntegerCounter: false)),
        new("aes_ctr", "key, counter", [Bytes, Integer], name => new AesCounterProcess(name, hasIntegerCounter: true)),
        new("tdes_cbc", "key, iv", [Bytes, Bytes], name => new TripleDesProcess(name)),
        new("dukpt_pin", "bdk, ksn", [Bytes, Bytes], name => new DukptProcess(name, isForData: false)),
        new("dukpt_data", "bdk, ksn", [Bytes, Bytes], name => new DukptProcess(name, isForData: true)),
    ];

    public static IReadOnlyList<string> Names { get; } = [.. Forms.Select(form => form.Name).Distinct()];

    public static ByteProcess Create(string name, IReadOnlyList<TypeKind> arguments)
    {
        var forms = Array.FindAll(Forms, form => form.Name == name);
        if (forms.Length == 0)
        {
            var known = string.Join(", ", Names);
            var hint = Suggestions.DidYouMean(name, Names);
            throw new UsageException($"unknown process '{name}'; the processes are {known}.{hint}");
        }

        if (Array.Find(forms, form => form.Kinds.SequenceEqual(arguments)) is { } match)
        {
            return match.Create(name);
        }

        if (forms[0].Kinds.Length == 0)
        {
            throw new UsageException($"process '{name}' takes no arguments; write 'process: {name}'.");
        }

        var accepted = string.Join(", or ", forms.Select(form => form.DescribeKinds()));
        throw new UsageException($"process '{name}({forms[0].Parameters})' takes {accepted}.");
    }

    private sealed record Form(string Name, string Parameters, TypeKind[] Kinds, Func<string, ByteProcess> Create)
    {
        public string DescribeKinds() => string.Join(" and ", Kinds.Select(TypeKinds.Describe));
    }
}
