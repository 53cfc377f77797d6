using Ingest.Parsers.Analysis;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Reads <c>-checksum</c>: a map, or just the name of an algorithm.</summary>
internal sealed class ChecksumKey(BindingContext context)
{
    public void Read(FieldDeclaration declaration)
    {
        if (declaration is not { Field: { Reading: not null } field } || declaration.Keys["-checksum"] is not { } node)
        {
            return;
        }

        var rule = ReadRule(field, node);
        if ((node as YamlMap)?["append"] is { } suffix)
        {
            rule = rule with { Suffix = new ChecksumSuffixKey(new Scope(context, field.Owner)).Read(suffix) };
        }

        if (rule is { HasOddCase: true, Algorithm.Bits: <= 8 })
        {
            throw node.Failure("with '_: any', a checksum of one byte would always pass. Remove that case.");
        }

        field.Checksum = rule;
        if (rule is { To: { } last } && rule.AwaitsItsData(field))
        {
            var awaited = rule.IsZeroed ? field.Owner.Sequence.Where(other => other.Slot <= last.Slot) : [last];
            var records = awaited.FirstOrDefault(other => other.Slot > field.Slot && MayHoldRecords(other));
            if (records is not null && !LiesInBlocks(field.Owner))
            {
                throw node.Failure(
                    "a checksum cannot come before the records that it covers, as they load one by one. "
                        + $"Remove it, or put '-records: false' on '{records.Name}'."
                );
            }

            last.AwaitingChecksums = [.. last.AwaitingChecksums, field];
        }
    }

    private static bool MayHoldRecords(Field field)
    {
        if (field is { Repeat: not Repeat.None, Owner.Enclosing: null, IsRecordStream: null })
        {
            return true;
        }

        var inside = LayoutWalk.Closure([field], outer => outer.UserTypes().SelectMany(type => type.Fields));
        return inside.Any(inner => inner.IsRecordStream == true);
    }

    /// <summary>A block is read whole before any of its records loads, so its sum may stand anywhere.</summary>
    private static bool LiesInBlocks(UserType type)
    {
        var top = type;
        while (top.Enclosing is { } outer)
        {
            top = outer;
        }

        return IsReached(_ => true) && !IsReached(field => field.Repeat == Repeat.None);

        bool IsReached(Func<Field, bool> mayPass) =>
            LayoutWalk
                .Closure([top], outer => outer.Fields.Where(mayPass).SelectMany(LayoutWalk.UserTypes))
                .Contains(type);
    }

    private static ChecksumRule ReadRule(Field field, YamlNode node)
    {
        if (field is not { Kind: FieldKind.Sequence, Type.Kind: TypeKind.Integer or TypeKind.Bytes or TypeKind.Text })
        {
            throw node.Failure(
                "'-checksum' goes on the field of 'seq' that holds the sum: one integer, or bytes or hex digits."
            );
        }

        var settings = ReadSettings(node);
        var algorithm = node.Blame(() => Checksum.Create(settings));
        if (algorithm is InternetSum && field.Reading is IntegerReading { Endian: null })
        {
            throw node.Failure("the internet checksum has the same two bytes in either byte order. Write 'u2be'.");
        }

        var map = node as YamlMap;
        var isZeroed = map?["zeroed"]?.ToBoolean() ?? false;
        var rule = new ChecksumRule(
            IsBigEndian(field.Reading) ? algorithm.ForBigEndianField() : algorithm,
            FindEnd(field.Owner, map?["from"]),
            FindEnd(field.Owner, map?["to"]) ?? (isZeroed ? field.Owner.Sequence.Last() : null)
        )
        {
            IsZeroed = isZeroed,
        };
        CheckCoverage(field, rule, node);
        return rule;
    }

    private static bool IsBigEndian(Reading? reading) =>
        reading switch
        {
            IntegerReading integer => integer.Endian == Endian.Big,
            BitsReading bits => bits.Order == Endian.Big,
            _ => reading is BytesReading or TextReading,
        };

    private static void CheckCoverage(Field field, ChecksumRule rule, YamlNode node)
    {
        var first = rule.From?.Slot ?? field.Owner.Sequence.First().Slot;
        var last = rule.To?.Slot ?? (field.Slot - 1);
        if (first > last)
        {
            throw node.Failure(
                "this checksum covers no bytes. 'from' names the first field that it covers and 'to' the last; "
                    + "by default these are all the fields before it."
            );
        }

        var coversItself = first <= field.Slot && field.Slot <= last;
        if (coversItself && !rule.IsZeroed)
        {
            throw node.Failure(
                $"this checksum would cover its own field, '{field.Name}'. "
                    + "Put both 'from' and 'to' before it, or both after it; "
                    + "or add 'zeroed: true' if the field counts as zeros."
            );
        }

        if (rule.IsZeroed && !coversItself)
        {
            throw node.Failure(
                $"'zeroed' has no effect, as 'from' and 'to' leave out '{field.Name}'. Remove it, or widen them."
            );
        }

        if (rule.IsZeroed && field.Reading.Alternatives().Any(reading => reading is BitsReading))
        {
            throw node.Failure("'zeroed' needs a field of whole bytes. Give it a type such as 'u2be'.");
        }
    }

    /// <summary>
    /// The parameters of a CRC may stand beside <c>from</c> and <c>to</c>, or in a map under <c>algorithm</c>.
    /// </summary>
    private static Dictionary<string, string> ReadSettings(YamlNode node)
    {
        if (node is not YamlMap map)
        {
            var name = node.ToScalar("a map such as {algorithm: crc-32, from: first_field, to: last_field}");
            return new() { ["algorithm"] = name.Text };
        }

        var settings = new Dictionary<string, string>();
        foreach (var (key, value) in map.Entries.SelectMany(SettingsIn))
        {
            if (!settings.TryAdd(key.Text, value.ToScalar("a single value").Text))
            {
                throw key.Failure($"'{key.Text}' is given twice. Remove one.");
            }
        }

        return settings;
    }

    private static IReadOnlyList<YamlEntry> SettingsIn(YamlEntry entry) =>
        entry switch
        {
            { Key.Text: "from" or "to" or "zeroed" or "append" } => [],
            { Key.Text: "algorithm", Value: YamlMap parameters } => parameters.Entries,
            _ => [entry],
        };

    private static Field? FindEnd(UserType type, YamlNode? node)
    {
        if (node is null)
        {
            return null;
        }

        var name = node.ToScalar("the name of a field").Text;
        if (type.Sequence.FirstOrDefault(field => field.Id == name) is { } found)
        {
            return found;
        }

        var advice = Suggestions.OrList(name, type.Sequence.Select(field => field.Id).OfType<string>());
        throw node.Failure($"there is no field '{name}' in the 'seq' of type '{type.Name}'.{advice}");
    }
}
