using System.Buffers;
using Ingest.Formats.Inputs.Archives;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs;

/// <summary>
/// Advice for an input that did not fit its layout, drawn from its first bytes. It never decides what is read.
/// </summary>
internal static class InputAdvice
{
    private const int SampleBytes = 512;

    /// <summary>Fewer characters than this look like hex or base64 by chance.</summary>
    private const int ConvincingTextBytes = 24;

    private static readonly SearchValues<byte> HexCharacters = SearchValues.Create(
        "0123456789abcdefABCDEFxX,:- \t\r\n"u8
    );

    private static readonly SearchValues<byte> Base64Characters = SearchValues.Create(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_=\r\n"u8
    );

    public static string? For(IInputBytes content, CompressionFormat? unpackedAs, InputOptions options)
    {
        Span<byte> sample = stackalloc byte[SampleBytes];
        sample = sample[..content.Read(0, sample)];
        var mayBeText = options.Text == TextForm.None && sample.Length >= ConvincingTextBytes;
        if (mayBeText && !sample.ContainsAnyExcept(HexCharacters))
        {
            return "it looks like hex text: if so, pass --text hex";
        }

        if (mayBeText && !sample.ContainsAnyExcept(Base64Characters))
        {
            return "it looks like base64 text: if so, pass --text base64";
        }

        if (options.Compression == Compression.Auto && unpackedAs is not null)
        {
            return $"it was unpacked as {unpackedAs.Name} first: "
                + "if the layout describes the file as it is stored, pass --compression none";
        }

        return null;
    }
}
