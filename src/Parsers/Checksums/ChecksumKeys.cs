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
        "internet",
    ];
    private static readonly string[] KeyNames =
    [
        "algorithm",
        "from",
        "to",
        "zeroed",
        "append",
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
            _values[KeyOf(written)] = value;
        }
    }

    public Checksum Create()
    {
        if (!_values.ContainsKey("algorithm") && !_values.ContainsKey("poly"))
        {
            throw new UsageException(
                "-checksum needs an algorithm, as in {algorithm: crc-32}, or a CRC's width and poly."
            );
        }

        var name = _values.GetValueOrDefault("algorithm", "crc");
        Checksum checksum = Array.Find(SumNames, sum => sum == Spelling.Squeeze(name)) is { } sumName
            ? CreateSum(sumName)
            : CreateCrc(name);
        if (Number("check", checksum.Bits) is { } check)
        {
            CompareCheckValue(checksum, check);
        }

        return checksum;
    }

    private static void CompareCheckValue(Checksum checksum, ulong check)
    {
        // Its check value is known in the network's byte order.
        var usual = checksum is InternetSum ? checksum.ForBigEndianField() : checksum;
        var actual = usual.Compute("123456789"u8);
        if (actual != check)
        {
            throw new UsageException(
                $"these parameters give 0x{actual:x} for the text 123456789, but 'check' says 0x{check:x}; "
                    + "compare them with their source."
            );
        }
    }

    private static string KeyOf(string written)
    {
        var key = Spelling.Squeeze(written) switch
        {
            "polynomial" => "poly",
            "reflectin" => "refin",
            "reflectout" => "refout",
            var squeezed => Array.Find(KeyNames, name => Spelling.Squeeze(name) == squeezed),
        };
        if (key is "from" or "to" or "zeroed" or "append")
        {
            throw new UsageException($"'{written}' has no effect there; write '{key}', beside 'algorithm'.");
        }

        if (key is not null)
        {
            return key;
        }

        var known = string.Join(", ", KeyNames);
        var hint = Suggestions.DidYouMean(written, KeyNames);
        throw new UsageException($"-checksum has no key '{written}'; its keys are {known}.{hint}");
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
            "sum16" or "fletcher8" or "fletcher16" or "internet" => 16,
            _ => 32,
        };
        var initial = Number("init", bits) ?? (name == "adler32" ? 1UL : 0);
        var adjustment = ReadAdjustment(bits);
        return name switch
        {
            "xor8" => new XorSum(initial, adjustment),
            "fletcher8" => new FletcherSum(name, bits, modulus: 256, wordBytes: 1, initial, adjustment),
            "fletcher16" => new FletcherSum(name, bits, modulus: 255, wordBytes: 1, initial, adjustment),
            "fletcher32" => new FletcherSum(name, bits, modulus: 65535, wordBytes: 2, initial, adjustment),
            "adler32" => FletcherSum.Adler32(initial, adjustment),
            "internet" => new InternetSum(initial, adjustment),
            _ => new ByteSum(bits, initial, adjustment),
        };
    }

    private Crc CreateCrc(string name)
    {
        var model = BaseModel(name);
        if (_values.ContainsKey("width") && ReadWidth(fromName: "") != model.Width)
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

    /// <summary>With a polynomial of its own, a name such as crc-16 gives only the width.</summary>
    private CrcModel BaseModel(string name)
    {
        var squeezed = Spelling.Squeeze(name);
        var isBareWidth = squeezed.StartsWith("crc", StringComparison.Ordinal) && squeezed[3..].All(char.IsAsciiDigit);
        if (isBareWidth && _values.ContainsKey("poly"))
        {
            var width = ReadWidth(fromName: squeezed[3..]);
            return new CrcModel(width, Poly: 0, Init: 0, ReflectsIn: false, ReflectsOut: false, XorOut: 0);
        }

        return CrcCatalogue.Find(name) ?? throw UnknownAlgorithm(name);
    }

    private static UsageException UnknownAlgorithm(string name)
    {
        if (Spelling.Squeeze(name) == "crc")
        {
            return new UsageException(
                "an explicit CRC needs its parameters, as in "
                    + "{algorithm: crc, width: 16, poly: 0x1021, init: 0xffff, refin: false, refout: false}."
            );
        }

        var sums = string.Join(", ", SumNames);
        var hint = Suggestions.DidYouMean(name.ToLowerInvariant(), [.. SumNames, .. CrcCatalogue.Names]);
        return new UsageException(
            $"unknown checksum algorithm '{name}'; use {sums}, a catalogue name such as crc-32 or crc-16/modbus, "
                + $"or a CRC's width and poly.{hint}"
        );
    }

    private int ReadWidth(string fromName)
    {
        var width = Spelling.ParseInteger(_values.GetValueOrDefault("width", fromName)) ?? 0;
        return width >= 1 && width <= 64
            ? (int)width
            : throw new UsageException("an explicit CRC needs a 'width' of 1 to 64 bits.");
    }

    private Adjustment ReadAdjustment(int bits) => new(Flag("negate") ?? false, Number("xor-out", bits) ?? 0);

    private ulong? Number(string key, int bits, bool allowsTopTerm = false)
    {
        if (!_values.TryGetValue(key, out var text))
        {
            return null;
        }

        var mask = ulong.MaxValue >> (64 - bits);
        var maxBits = allowsTopTerm ? bits + 1 : bits;
        if (Spelling.ParseInteger(text) is { Sign: >= 0 } number && number.GetBitLength() <= maxBits)
        {
            return (ulong)(number & mask);
        }

        throw new UsageException(
            $"'{key}' of this checksum must be a whole number from 0 to 0x{mask:x}, not '{text}'."
        );
    }

    private bool? Flag(string key)
    {
        if (!_values.TryGetValue(key, out var text))
        {
            return null;
        }

        return bool.TryParse(text, out var flag)
            ? flag
            : throw new UsageException($"'{key}' of a checksum is true or false, not '{text}'.");
    }
}
