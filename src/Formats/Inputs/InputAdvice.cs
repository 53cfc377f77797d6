using System.Buffers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs;

/// <summary>
/// What the first bytes of an input that did not fit its layout suggest. It only words advice, and decides nothing.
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

    public static string? For(IInputBytes content, Compression found, InputOptions options)
    {
        Span<byte> sample = stackalloc byte[SampleBytes];
        sample = sample[..content.Read(0, sample)];
        if (
            options.Text == TextForm.None
            && sample.Length >= ConvincingTextBytes
            && !sample.ContainsAnyExcept(HexCharacters)
        )
        {
            return "it looks like hex text: if so, pass --text hex";
        }

        if (
            options.Text == TextForm.None
            && sample.Length >= ConvincingTextBytes
            && !sample.ContainsAnyExcept(Base64Characters)
        )
        {
            return "it looks like base64 text: if so, pass --text base64";
        }

        return options.Compression == Compression.Auto && found != Compression.None
            ? $"it was unpacked as {found.ToString().ToLowerInvariant()} first: "
                + "if the layout describes the file as it is stored, pass --compression none"
            : null;
    }
}
