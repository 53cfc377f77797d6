using Ingest.Parsers.Analysis;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Reads <c>-checksum</c>: a map, or just the name of an algorithm.</summary>
internal static class ChecksumKey
{
    public static void Read(FieldDeclaration declaration)
    {
        if (declaration is not { Field: { Reading: not null } field } || declaration.Keys["-checksum"] is not { } node)
        {
            return;
        }

        field.Checksum = ReadRule(field, node);
        if (field.Checksum.To is { } last && last.Slot > field.Slot)
        {
            last.AwaitingChecksums = MayHoldRecords(last)
                ? throw node.Failure(
                    "a checksum cannot come before the records that it covers, as they load one by one. "
                        + $"Remove it, or put '-records: false' on '{last.Name}'."
                )
                : [.. last.AwaitingChecksums, field];
        }
    }

    private static bool MayHoldRecords(Field field) =>
        field is { Repeat: not Repeat.None, Owner.Enclosing: null, IsRecordStream: null }
        || LayoutWalk
            .Closure([field], outer => outer.UserTypes().SelectMany(type => type.Fields))
            .Any(inner => inner.IsRecordStream == true);

    private static ChecksumRule ReadRule(Field field, YamlNode node)
    {
        if (field is not { Kind: FieldKind.Sequence, Type.Kind: TypeKind.Integer or TypeKind.Bytes or TypeKind.Text })
        {
            throw node.Failure(
                "'-checksum' goes on the field of 'seq' that holds the sum: one integer, or bytes or hex digits."
            );
        }

        var map = node as YamlMap;
        var settings = map is null
            ? new()
            {
                ["algorithm"] = node.ToScalar(
                    "a map such as {algorithm: crc-32, from: first_field, to: last_field}"
                ).Text,
            }
            : ReadSettings(map);
        var algorithm = node.Blame(() => Checksum.Create(settings));
        var isBigEndian =
            field.Reading
            is BytesReading
                or TextReading
                or IntegerReading { Endian: Endian.Big }
                or BitsReading { Order: Endian.Big };
        var rule = new ChecksumRule(
            isBigEndian ? algorithm.ForBigEndianField() : algorithm,
            FindEnd(field.Owner, map?["from"]),
            FindEnd(field.Owner, map?["to"])
        );
        var (first, last) = (rule.From?.Slot ?? field.Owner.Sequence.First().Slot, rule.To?.Slot ?? (field.Slot - 1));
        if (first > last)
        {
            throw node.Failure(
                "this checksum covers no bytes. 'from' names the first field that it covers and 'to' the last; "
                    + "by default these are all the fields before it."
            );
        }

        return first <= field.Slot && field.Slot <= last
            ? throw node.Failure(
                $"this checksum would cover its own field, '{field.Name}'. "
                    + "Put both 'from' and 'to' before it, or both after it."
            )
            : rule;
    }

    /// <summary>
    /// The parameters of a CRC may stand beside <c>from</c> and <c>to</c>, or in a map under <c>algorithm</c>.
    /// </summary>
    private static Dictionary<string, string> ReadSettings(YamlMap map)
    {
        var settings = new Dictionary<string, string>();
        var entries = map.Entries.Where(entry => entry.Key.Text is not ("from" or "to"));
        foreach (
            var (key, value) in entries.SelectMany(entry =>
                entry is { Key.Text: "algorithm", Value: YamlMap parameters } ? parameters.Entries : [entry]
            )
        )
        {
            if (!settings.TryAdd(key.Text, value.ToScalar("a single value").Text))
            {
                throw key.Failure($"'{key.Text}' is given twice. Remove one.");
            }
        }

        return settings;
    }

    private static Field? FindEnd(UserType type, YamlNode? node)
    {
        var name = node?.ToScalar("the name of a field").Text;
        var names = type.Sequence.Select(field => field.Id).OfType<string>();
        return name is null
            ? null
            : type.Sequence.FirstOrDefault(field => field.Id == name)
                ?? throw node!.Failure(
                    $"there is no field '{name}' in the 'seq' of type '{type.Name}'.{Suggestions.OrList(name, names)}"
                );
    }
}
