using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Checksums;

/// <summary>Reads the entries of a <c>-checksum</c> key.</summary>
internal sealed class ChecksumKeys
{
    private static readonly string[] SumNames =
    [
        "xor8",
        "sum8",
        "sum16",
        "sum32",
        "fletcher8",
        "fletcher16",
        "fletcher32",
        "adler32",
    ];
    private static readonly string[] KeyNames =
    [
        "algorithm",
        "from",
        "to",
        "xor-out",
        "negate",
        "init",
        "width",
        "poly",
        "refin",
        "refout",
        "check",
    ];
    private static readonly string[] CrcOnlyKeys = ["width", "poly", "refin", "refout"];

    private readonly Dictionary<string, string> _values = [];

    public ChecksumKeys(IReadOnlyDictionary<string, string> keys)
    {
        foreach (var (written, value) in keys)
        {
            var key = Spelling.Squeeze(written) switch
            {
                "polynomial" => "poly",
                "reflectin" => "refin",
                "reflectout" => "refout",
                var squeezed => Array.Find(KeyNames, name => Spelling.Squeeze(name) == squeezed),
            };
            _values[
                key
                    ?? throw new UsageException(
                        $"-checksum has no key '{written}'; "
                            + $"its keys are {string.Join(", ", KeyNames)}.{Suggestions.DidYouMean(written, KeyNames)}"
                    )
            ] = value;
        }
    }

    public Checksum Create()
    {
        var name = _values.GetValueOrDefault("algorithm")
            ?? (_values.ContainsKey("poly") ? "crc" : null)
            ?? throw new UsageException(
                "-checksum needs an algorithm, as in {algorithm: crc-32}, or a CRC's width and poly."
            );
        Checksum checksum = Array.Find(SumNames, sum => sum == Spelling.Squeeze(name)) is { } sumName
            ? CreateSum(sumName)
            : CreateCrc(name);
        if (
            Number("check", checksum.Bits) is { } check
            && checksum.Compute("123456789"u8) is var actual
            && actual != check
        )
        {
            throw new UsageException(
                $"these parameters give 0x{actual:x} for the text 123456789, but 'check' says 0x{check:x}; "
                    + "compare them with their source."
            );
        }

        return checksum;
    }

    private RunningChecksum CreateSum(string name)
    {
        if (Array.Find(CrcOnlyKeys, _values.ContainsKey) is { } key)
        {
            throw new UsageException($"'{key}' is a parameter of CRCs, and {name} is not one; remove it.");
        }

        var bits = name switch
        {
            "xor8" or "sum8" => 8,
            "sum16" or "fletcher8" or "fletcher16" => 16,
            _ => 32,
        };
        var initial = Number("init", bits) ?? (name == "adler32" ? 1UL : 0);
        var adjustment = ReadAdjustment(bits);
        return name switch
        {
            "xor8" => new XorSum(initial, adjustment),
            "fletcher8" => new FletcherSum(name, bits, 256, 1, initial, adjustment),
            "fletcher16" => new FletcherSum(name, bits, 255, 1, initial, adjustment),
            "fletcher32" => new FletcherSum(name, bits, 65535, 2, initial, adjustment),
            "adler32" => new FletcherSum(name, bits, 65521, 1, initial, adjustment),
            _ => new ByteSum(bits, initial, adjustment),
        };
    }

    private Crc CreateCrc(string name)
    {
        // With a polynomial of its own, a name such as crc-16 gives only the width.
        var model =
            _values.ContainsKey("poly")
            && Spelling.Squeeze(name) is ['c', 'r', 'c', .. var digits]
            && digits.All(char.IsAsciiDigit)
                ? new CrcModel(ReadWidth(digits), 0, 0, false, false, 0)
                : CrcCatalogue.Find(name) ?? throw UnknownAlgorithm(name);
        if (_values.ContainsKey("width") && ReadWidth("") != model.Width)
        {
            throw new UsageException(
                $"{name} is {model.Width} bits wide; remove 'width', or give 'algorithm: crc' with all the parameters."
            );
        }

        var reflectsIn = Flag("refin");
        model = model with
        {
            Poly = Number("poly", model.Width, allowsTopTerm: true) ?? model.Poly,
            Init = Number("init", model.Width) ?? model.Init,
            ReflectsIn = reflectsIn ?? model.ReflectsIn,
            ReflectsOut = Flag("refout") ?? reflectsIn ?? model.ReflectsOut,
        };
        return model.Poly != 0
            ? new Crc(name.ToLowerInvariant(), model, ReadAdjustment(model.Width))
            : throw new UsageException("a CRC's poly cannot be 0; give it in normal form, such as 0x1021.");
    }

    private static UsageException UnknownAlgorithm(string name) =>
        new(
            Spelling.Squeeze(name) switch
            {
                "crc" => "an explicit CRC needs its parameters, as in {algorithm: crc, width: 16, poly: "
                    + "0x1021, init: 0xffff, refin: false, refout: false}.",
                _ => $"unknown checksum algorithm '{name}'; "
                    + $"use {string.Join(", ", SumNames)}, a catalogue name such as crc-32 or crc-16/modbus, "
                    + "or a CRC's width and "
                    + $"poly.{Suggestions.DidYouMean(name.ToLowerInvariant(), [.. SumNames, .. CrcCatalogue.Names])}",
            }
        );

    private int ReadWidth(string fromName) =>
        Spelling.ParseInteger(_values.GetValueOrDefault("width", fromName)) is { } width && width >= 1 && width <= 64
            ? (int)width
            : throw new UsageException("an explicit CRC needs a 'width' of 1 to 64 bits.");

    private Adjustment ReadAdjustment(int bits) => new(Flag("negate") ?? false, Number("xor-out", bits) ?? 0);

    private ulong? Number(string key, int bits, bool allowsTopTerm = false)
    {
        if (!_values.TryGetValue(key, out var text))
        {
            return null;
        }

        var mask = ulong.MaxValue >> (64 - bits);
        return
            Spelling.ParseInteger(text) is { Sign: >= 0 } number
            && number.GetBitLength() <= bits + (allowsTopTerm ? 1 : 0)
            ? (ulong)(number & mask)
            : throw new UsageException(
                $"'{key}' of this checksum must be a whole number from 0 to 0x{mask:x}, not '{text}'."
            );
    }

    private bool? Flag(string key) =>
        !_values.TryGetValue(key, out var text) ? null
        : bool.TryParse(text, out var flag) ? flag
        : throw new UsageException($"'{key}' of a checksum is true or false, not '{text}'.");
}
