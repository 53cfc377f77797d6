using System.Buffers;
using System.Globalization;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Strings;

/// <summary>
/// <c>-as: jsonb</c>: UTF-8 text, checked to be one JSON value within the bounds of the type. <c>Utf8JsonReader</c>
/// cannot do that: it throws on bad text, and passes NULs, lone surrogates and numbers of any size.
/// </summary>
internal sealed class JsonTextConverter() : ValueConverter(LogicalType.Json)
{
    // Well within the stack of whoever parses it again.
    private const int MaxDepth = 1000;
    private const int MaxWholeDigits = 131072;
    private const int MaxPlaces = 16383;
    private const string Malformed = "it is not valid JSON";

    private static readonly SearchValues<byte> StringStops = SearchValues.Create([
        (byte)'"',
        (byte)'\\',
        .. Enumerable.Range(0, 0x20).Select(code => (byte)code),
    ]);

    public static ValueConverter Create(RawType raw, Conversion keys) =>
        new DecodedTextConverter(raw.EncodingOrUtf8, new JsonTextConverter());

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        raw.TrySkip("\uFEFF"u8);
        return new Checker(raw, output).Check() ?? output.WriteJson(raw);
    }

    /// <summary>Each step moves past a part of the text, or returns what is wrong with it.</summary>
    private ref struct Checker(ReadOnlySpan<byte> text, ValueOutput output)
    {
        private ReadOnlySpan<byte> _rest = text;

        public string? Check() => SkipValue(depth: 0) ?? (_rest.IsEmpty ? null : Malformed);

        private string? SkipValue(int depth)
        {
            if (depth > MaxDepth)
            {
                return "its JSON is nested more than 1000 deep";
            }

            SkipSpace();
            var problem = SkipBareValue(depth);
            SkipSpace();
            return problem;
        }

        private string? SkipBareValue(int depth)
        {
            if (_rest.TrySkip('"'))
            {
                return SkipString();
            }

            if (_rest.TrySkip('['))
            {
                return SkipItems(depth, end: ']');
            }

            if (_rest.TrySkip('{'))
            {
                return SkipItems(depth, end: '}');
            }

            var isWord = _rest.TrySkip("true"u8) || _rest.TrySkip("false"u8) || _rest.TrySkip("null"u8);
            return isWord ? null : SkipNumber();
        }

        private string? SkipItems(int depth, char end)
        {
            SkipSpace();
            if (_rest.TrySkip(end))
            {
                return null;
            }

            do
            {
                var problem = end == '}' ? SkipName() : null;
                problem ??= SkipValue(depth + 1);
                if (problem is not null)
                {
                    return problem;
                }
            } while (_rest.TrySkip(','));

            return _rest.TrySkip(end) ? null : Malformed;
        }

        private string? SkipName()
        {
            SkipSpace();
            var problem = _rest.TrySkip('"') ? SkipString() : Malformed;
            SkipSpace();
            return problem ?? (_rest.TrySkip(':') ? null : Malformed);
        }

        private string? SkipString()
        {
            while (true)
            {
                _rest = _rest[Math.Max(_rest.IndexOfAny(StringStops), 0)..];
                if (_rest.TrySkip('"'))
                {
                    return null;
                }

                if (SkipEscape() is { } problem)
                {
                    return problem;
                }
            }
        }

        private string? SkipEscape()
        {
            if (_rest is [(byte)'\\', var code, ..] && "\"\\/bfnrt"u8.Contains(code))
            {
                _rest = _rest[2..];
                return null;
            }

            if (TakeUnit() is not { } unit)
            {
                return Malformed;
            }

            var isCharacter = char.IsSurrogate(unit) ? char.IsSurrogatePair(unit, TakeUnit() ?? '\0') : unit != 0;
            return isCharacter ? null : output.Explain(ValueLimit.JsonString);
        }

        private string? SkipNumber()
        {
            _rest.TrySkip('-');
            var whole = TakeDigits();
            var hasPoint = _rest.TrySkip('.');
            var places = hasPoint ? TakeDigits().Length : 0;
            if (whole is [] or [(byte)'0', _, ..] || (hasPoint && places == 0))
            {
                return Malformed;
            }

            if (TakeExponent() is not { } exponent)
            {
                return Malformed;
            }

            var isInRange = whole.Length + exponent <= MaxWholeDigits && places - exponent <= MaxPlaces;
            return isInRange ? null : output.Explain(ValueLimit.JsonNumber);
        }

        /// <summary>Zero if there is none, and null if it has no digits.</summary>
        private long? TakeExponent()
        {
            if (!_rest.TrySkip('e') && !_rest.TrySkip('E'))
            {
                return 0;
            }

            var isNegative = !_rest.TrySkip('+') && _rest.TrySkip('-');
            var digits = TakeDigits();
            if (digits.IsEmpty)
            {
                return null;
            }

            var size = int.TryParse(digits, out var parsed) ? parsed : int.MaxValue;
            return isNegative ? -size : size;
        }

        /// <summary>Takes a <c>\u</c> escape.</summary>
        private char? TakeUnit()
        {
            // The framework's parser would pass over NULs at the end.
            var isEscape = _rest is [(byte)'\\', (byte)'u', _, _, _, not 0, ..];
            if (!isEscape || !ushort.TryParse(_rest[2..6], NumberStyles.AllowHexSpecifier, null, out var unit))
            {
                return null;
            }

            _rest = _rest[6..];
            return (char)unit;
        }

        private ReadOnlySpan<byte> TakeDigits()
        {
            var end = _rest.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
            var digits = end < 0 ? _rest : _rest[..end];
            _rest = _rest[digits.Length..];
            return digits;
        }

        private void SkipSpace() => _rest = _rest.TrimStart(" \t\r\n"u8);
    }
}
