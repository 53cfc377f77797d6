using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Language.Passes;

/// <summary>
/// The last pass: reads the keys that say how values are named and kept, which all start with '-'.
/// </summary>
internal sealed class StorageKeys(Problems problems)
{
    public void Read(TypeDeclaration declaration)
    {
        declaration.Type.Table = ReadTableNaming(declaration.Keys);
        declaration.Type.Column = ReadNaming(declaration.Keys["-column"]);
        declaration.Type.HasEmptyTables = declaration.Keys["-empty-tables"]?.ToBoolean();
        declaration.Type.Marks = declaration.Type.Enclosing is null ? KnownByKey.Read(declaration.Keys) : [];
    }

    public void Read(FieldDeclaration declaration)
    {
        var field = declaration.Field;
        var keys = declaration.Keys;
        problems.Try(() => field.Column = ReadColumnNaming(field, keys));
        problems.Try(() => field.Table = ReadTableNaming(keys));
        if (field.Kind == FieldKind.Parameter && keys["-secret"] is { } secret)
        {
            problems.Try(() => field.IsSecret = secret.ToBoolean());
        }

        if (field.Reading is not null && keys["-records"] is { } records)
        {
            problems.Try(() => field.IsRecordStream = ReadRecords(field, records));
        }

        if (field.Reading is not null && keys["-spans-blocks"] is { } spans)
        {
            problems.Try(() => field.SpansBlocks = ReadSpansBlocks(field, spans));
        }

        if (field.Reading is not null && keys["-concat"] is { } concat)
        {
            problems.Try(() => field.Concat = ReadConcat(field, concat));
        }

        // This comes last, as the values of -null have the type of what -concat joins.
        field.Conversion = new ConversionKeys(problems).Read(declaration);
    }

    private static bool? AsFlag(YamlNode? node) =>
        node is YamlScalar { IsPlain: true } word && bool.TryParse(word.Text, out var flag) ? flag : null;

    private Naming ReadColumnNaming(Field field, YamlMap keys)
    {
        if (keys["-prefix"]?.ToBoolean() == false)
        {
            return new Naming("", IsOmitted: false);
        }

        if (keys["-column"] is not { } written)
        {
            return field.Reading is UserReading user ? user.Type.Column : default;
        }

        // 'true' keeps a field that would be left out, such as a length, by naming it.
        return AsFlag(written) == true ? new Naming(field.Id, IsOmitted: false) : ReadNaming(written);
    }

    private Naming ReadTableNaming(YamlMap keys)
    {
        var naming = ReadNaming(keys["-table"]);
        if (naming.Name is { } name && Accents.Compose(name) != name)
        {
            var problem =
                "this name has an accent as a character of its own, so it will not match the name that people type. "
                + $"If nothing is stored under it yet, write '{Accents.Compose(name)}'.";
            problems.Add(keys["-table"]!.Warning(problem));
        }

        return naming;
    }

    private Naming ReadNaming(YamlNode? node)
    {
        if (node?.ToScalar("a name, or false") is not { } name)
        {
            return default;
        }

        if (AsFlag(name) is { } flag)
        {
            return new Naming(Name: null, IsOmitted: !flag);
        }

        if (name.Text.Length == 0 || name.Text.Any(char.IsControl))
        {
            throw name.Mismatch("a name without control characters, or false");
        }

        if (name.IsPlain && (name.AsBoolean is not null || name.Text is "none" or "None"))
        {
            const string Advice = "Put it in quotes if it is one, or else write true or false.";
            problems.Add(name.Warning($"'{name.Text}' is taken as a name. {Advice}"));
        }

        return new Naming(name.Text, IsOmitted: false);
    }

    private static bool ReadRecords(Field field, YamlNode node)
    {
        var holdsRecords = node.ToBoolean();
        if (holdsRecords && field.Repeat == Repeat.None)
        {
            throw node.Failure(
                $"'{field.Name}' does not repeat, so it cannot be the record stream. "
                    + "Add 'repeat', or move '-records' to the field that has it."
            );
        }

        return holdsRecords;
    }

    private static bool ReadSpansBlocks(Field field, YamlNode node)
    {
        var spans = node.ToBoolean();
        return spans && field is not { IsRecordStream: true, Repeat: Repeat.ToEnd }
            ? throw node.Failure($"to span blocks, '{field.Name}' needs 'repeat: eos' and '-records: true'.")
            : spans;
    }

    private static Field ReadConcat(Field field, YamlNode node)
    {
        var name = node.ToScalar("the name of a field").Text;
        var type = field.Type.Item?.User
            ?? throw node.Failure("'-concat' joins a field of each item, so it needs a repeated user type.");
        if (type.Find(name) is not { } part)
        {
            var advice = Suggestions.OrList(name, type.Fields.Select(each => each.Name));
            throw node.Failure($"there is no field '{name}' in type '{type.Name}'.{advice}");
        }

        return part.Type.Kind is TypeKind.Bytes or TypeKind.Text
            ? part
            : throw node.Failure($"'-concat' joins bytes or text, but '{name}' is {part.Type}.");
    }
}
