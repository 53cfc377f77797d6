using System.Buffers;

namespace Ingest.Parsers.Inputs;

/// <summary>What the first bytes of an input that did not fit its layout suggest. It only words advice, and decides nothing.</summary>
internal static class InputAdvice
{
    private const int SampleBytes = 512;

    /// <summary>Fewer characters than this look like hex or base64 by chance.</summary>
    private const int ConvincingTextBytes = 24;

    private static readonly SearchValues<byte> HexCharacters = SearchValues.Create("0123456789abcdefABCDEFxX,:- \t\r\n"u8);

    private static readonly SearchValues<byte> Base64Characters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_=\r\n"u8);

    private static readonly (int Offset, byte[] Magic, string Name, string Command)[] OtherArchives =
    [
        (0, [0xfd, .. "7zXZ\0"u8], "an xz", "xz -dc"),
        (0, [.. "BZh"u8], "a bzip2", "bzip2 -dc"),
        (0, [.. "PK\x03\x04"u8], "a zip", "unzip -p"),
        (0, [.. "7z"u8, 0xbc, 0xaf], "a 7z", "7z x -so"),
        (257, [.. "ustar"u8], "a tar", "tar -xOf"),
    ];

    public static string? For(IInputBytes content, Compression found, InputOptions options)
    {
        Span<byte> sample = stackalloc byte[SampleBytes];
        sample = sample[..content.Read(0, sample)];
        foreach (var (offset, magic, name, command) in OtherArchives)
        {
            if (sample.Length > offset && sample[offset..].StartsWith(magic))
            {
                return $"it looks like {name} archive: unpack it first, or pipe '{command} FILE' into the command with '-' as the file";
            }
        }

        if (options.Text == TextForm.None && sample.Length >= ConvincingTextBytes && !sample.ContainsAnyExcept(HexCharacters))
        {
            return "it looks like hex text: if so, pass --text hex";
        }

        if (options.Text == TextForm.None && sample.Length >= ConvincingTextBytes && !sample.ContainsAnyExcept(Base64Characters))
        {
            return "it looks like base64 text: if so, pass --text base64";
        }

        return options.Compression == Compression.Auto && found != Compression.None
            ? $"it was unpacked as {found.ToString().ToLowerInvariant()} first: if the layout describes the file as it is stored, pass --compression none"
            : null;
    }
}
