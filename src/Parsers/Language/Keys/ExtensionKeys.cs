using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Keys;

/// <summary>The keys that Ingest adds to Kaitai Struct, and the other names that people try for them.</summary>
internal static class ExtensionKeys
{
    /// <summary>
    /// A synonym gives a warning, so words that other tools use for their own keys, such as <c>default</c>, stay out.
    /// </summary>
    private static readonly (string Key, string Synonyms)[] Known =
    [
        ("-as", "type cast convert conversion storeas sqltype columntype dbtype pgtype timestamp"),
        ("-unit", "units timeunit"),
        ("-epoch", "timeepoch timebase basedate basetime"),
        ("-format", "fmt pattern dateformat timeformat datetimeformat timestampformat strftime strptime"),
        ("-zone", "tz timezone tzname tzinfo utcoffset tzoffset zoneid"),
        ("-sign", "signed"),
        ("-endian", "endianness endianess byteorder"),
        ("-scale", "factor scalefactor scaling scalingfactor multiplier multiply mul mult gain slope resolution"),
        ("-bias", "offset addend add intercept"),
        ("-labels", "valuetable"),
        ("-null", "nulls nullif nullvalue nullvalues nullable missing missingvalue nodata sentinel invalid fillvalue"),
        ("-lenient", "ignoreerrors tolerant"),
        ("-column", "col columnname rename"),
        ("-table", "tablename"),
        ("-prefix", "columnprefix"),
        ("-empty-tables", "lazytables"),
        ("-known-by", "knownas recognisedby recognizedby"),
        ("-concat", "concatenate join"),
        ("-checksum", "crc crc8 crc16 crc32 chksum cksum sum"),
        ("-pad", "padzero zeropad zerofill zeroextend"),
        ("-records", "record recordstream rows"),
        ("-spans-blocks", "spanned straddles"),
        ("-secret", "sensitive password redact"),
        ("-state", "stateful remember"),
        ("-set", "sets assign setstate"),
        ("-keep-after-damage", "survivesdamage"),
        ("-protobuf", "proto"),
        ("-payload", "payloads"),
        ("-usual", "typical"),
        ("-end-mark", "endmarker"),
        ("-reason", "errormessage"),
    ];

    /// <summary>These take another kind of value than the key, so the advice shows a value too.</summary>
    private static readonly (string Usage, string Synonyms)[] WithOtherValue =
    [
        ("-scale: 1/N", "divisor divide div"),
        ("-scale: 0.01", "decimals"),
        ("-column: false", "skip ignore omit exclude drop"),
        ("-prefix: false", "flatten noprefix"),
    ];

    public static IReadOnlyList<string> All { get; } = [.. Known.Select(entry => entry.Key)];

    /// <summary>Leaves out the keys of built-in layouts and generated types, which the user cannot change.</summary>
    public static IReadOnlyList<WrittenKey> WrittenIn(YamlMap map)
    {
        var keys = map.Entries.Select(entry => entry.Key).Where(key => All.Contains(key.Text) && key.IsWrittenByUser);
        return [.. keys.Select(key => new WrittenKey(key.Text, key.Warning))];
    }

    /// <summary>The key that a synonym or a misspelling stands for, with a value if that has to change too.</summary>
    public static string? FindMeant(string written)
    {
        var word = Spelling.Squeeze(written);
        foreach (var (key, synonyms) in Known.Concat(WithOtherValue))
        {
            if (word == Spelling.Squeeze(key) || synonyms.Split(' ').Contains(word))
            {
                return key;
            }
        }

        var maxEdits = written.Length < 8 ? 1 : 2;
        var isNearZone = Suggestions.Closest(word, ["timezone"], maxEdits) is not null;
        return isNearZone ? "-zone" : Suggestions.Closest(written, All, maxEdits);
    }

    /// <summary>Says where a key has its effect.</summary>
    public static string DescribePlace(string key) =>
        key switch
        {
            "-state" => "Put it on an entry of the top-level 'params'.",
            "-keep-after-damage" => "Put it beside '-state'.",
            "-set" => "Put it on a type, beside its 'seq'.",
            "-secret" => "Put it on a parameter.",
            "-table" or "-column" or "-protobuf" => "Put it on the field or the type that it describes.",
            "-records" or "-concat" => "Put it on a field that has 'repeat'.",
            "-known-by" => "Put it at the top of the layout, beside 'meta'.",
            "-empty-tables" => "Put it at the top of the layout, beside 'meta', or on a type that has a table.",
            "-spans-blocks" => "Put it beside '-records: true', on a repeated field inside a block.",
            "-end-mark" => "Put it on the field that repeats the records.",
            "-reason" => "Put it in the map under 'valid', beside the rule.",
            "-pad" => "Put it on a field around this one that has a 'size' and a user type.",
            "-checksum" => "Put it on the field of 'seq' that holds the sum.",
            _ => "Put it on the field that it describes.",
        };
}
