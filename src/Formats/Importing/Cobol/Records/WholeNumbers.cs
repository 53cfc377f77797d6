using System.Numerics;
using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.Cobol.Records;

/// <summary>Computes counts and lengths from their stored bytes, as expressions do not see converted values.</summary>
internal sealed class WholeNumbers(bool isEbcdic, Endian native)
{
    // No table has more slots than the last places of a number can count.
    private const int MaxDecimalPlaces = 9;
    private const int MaxBytePlaces = 4;

    /// <summary>An expression for the value of an item that is a whole number.</summary>
    /// <param name="path">The expression for the item's field.</param>
    public string ValueOf(DataItem item, string path)
    {
        var bytes = Enumerable.Range(0, (int)item.Bytes).Select(index => $"{path}[{index}]");
        return item.Usage switch
        {
            Usage.Display => Sum(ZonedDigits(item, bytes).TakeLast(MaxDecimalPlaces), radix: 10),
            Usage.Packed or Usage.UnsignedPacked => Sum(
                PackedDigits(item, bytes).TakeLast(MaxDecimalPlaces),
                radix: 10
            ),
            _ when item.Bytes is 1 or 2 or 4 or 8 => path,
            Usage.NativeBinary when native == Endian.Little => Sum(bytes.Reverse().TakeLast(MaxBytePlaces), radix: 256),
            _ => Sum(bytes.TakeLast(MaxBytePlaces), radix: 256),
        };
    }

    private IEnumerable<string> ZonedDigits(DataItem item, IEnumerable<string> bytes)
    {
        var digits = bytes.Skip(item.Sign == "leading-separate" ? 1 : 0).Take(item.Picture!.Positions);

        // In ASCII a zero with a plus sign is '{', the one digit whose low half is not its value.
        var mayBeBrace = !isEbcdic && item.Picture.IsSigned;
        return digits.Select(digit => mayBeBrace ? $"({digit} == 0x7b ? 0 : {digit} & 15)" : $"({digit} & 15)");
    }

    private static IEnumerable<string> PackedDigits(DataItem item, IEnumerable<string> bytes) =>
        bytes.SelectMany(pair => new[] { $"({pair} >> 4)", $"({pair} & 15)" }).SkipLast(item.HasSignNibble ? 1 : 0);

    /// <param name="digits">The most significant comes first.</param>
    private static string Sum(IEnumerable<string> digits, int radix)
    {
        return string.Join(" + ", digits.Reverse().Select(Weighted).Reverse());

        string Weighted(string digit, int place) => place == 0 ? digit : $"{digit} * {BigInteger.Pow(radix, place)}";
    }
}
