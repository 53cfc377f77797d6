using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Passes;

/// <summary>The second pass: makes an empty type, enum or field for each name, and checks the keys around it.</summary>
internal sealed class Declarer(Symbols symbols)
{
    private readonly Problems _problems = symbols.Problems;

    public void Declare(LayoutFile file)
    {
        var id = _problems.Try(() => MetaReader.ReadId(file.Document)) ?? "";
        var name = (file.Document["meta"] as YamlMap)?["id"] ?? file.Document;
        file.Root = new UserType(id, name.Range, enclosing: null)
        {
            Intrinsic = file.Document.Source.IsBuiltIn ? IntrinsicNamed(id) : Intrinsic.None,
        };
        DeclareType(new TypeDeclaration(file.Root, file.Document, new Defaults(), file));
    }

    private static Intrinsic IntrinsicNamed(string id) =>
        id switch
        {
            "vlq_base128_le" => Intrinsic.VarIntLittle,
            "vlq_base128_be" => Intrinsic.VarIntBig,
            _ => Intrinsic.None,
        };

    private static string? ReadDoc(YamlMap keys)
    {
        foreach (var reference in keys["doc-ref"]?.ToOneOrMany() ?? [])
        {
            reference.ToScalar("a link or a reference, as text");
        }

        return keys["doc"]?.ToScalar("text").Text.Trim();
    }

    private void DeclareType(TypeDeclaration declaration)
    {
        var type = declaration.Type;
        var keys = declaration.Keys;
        var allowed = type.Enclosing is null ? KeySet.TopType : KeySet.Type;
        allowed.Check(keys, _problems);
        if (keys["meta"] is { } meta)
        {
            var defaults = _problems.Try(() => MetaReader.ReadDefaults(meta, declaration.Defaults, _problems));
            declaration = declaration with { Defaults = defaults ?? declaration.Defaults };
        }

        symbols.Types.Add(type, declaration);
        type.WrittenKeys = ExtensionKeys.WrittenIn(keys);
        type.Doc = _problems.Try(() => ReadDoc(keys));
        ForEachItem(keys["params"], item => DeclareListed(declaration, FieldKind.Parameter, item));
        ForEachItem(keys["seq"], item => DeclareListed(declaration, FieldKind.Sequence, item));
        ForEachEntry(keys["instances"], "a map from names to instances, with no '- '", (name, value) =>
            DeclareInstance(declaration, name, value)
        );
        ForEachEntry(keys["enums"], "a map from names to enums", (name, value) =>
            type.Enums.Add(name.ToIdentifier("an enum"), ReadEnum(name.Text, value))
        );
        ForEachEntry(keys["types"], "a map from names to types, with no '- '", (name, value) =>
            DeclareNested(declaration, name, value)
        );
    }

    private void DeclareNested(TypeDeclaration outer, YamlScalar name, YamlNode value)
    {
        var nested = new UserType(name.ToIdentifier("a type"), name.Range, outer.Type);
        outer.Type.Types.Add(nested.Name, nested);
        var keys = value.ToMap("the keys of a type, such as 'seq', or {} for an empty one");
        DeclareType(outer with { Type = nested, Keys = keys });
    }

    private void DeclareInstance(TypeDeclaration owner, YamlScalar name, YamlNode value)
    {
        var keys = value.ToMap("the keys of an instance, such as 'value' or 'pos'");
        DeclareField(owner, keys["value"] is null ? FieldKind.ReadInstance : FieldKind.ValueInstance, name, keys);
    }

    private void DeclareListed(TypeDeclaration owner, FieldKind kind, YamlNode item)
    {
        var keys = item.ToMap("a field, such as '- id: name' with its other keys under it");
        DeclareField(owner, kind, keys["id"], keys);
    }

    private void DeclareField(TypeDeclaration owner, FieldKind kind, YamlNode? name, YamlMap keys)
    {
        var id = _problems.Try(() => name?.ToIdentifier("a field"));
        if (id is not null && (owner.Type.Find(id) ?? owner.Type.State?.Find(id)?.Parameter) is { } earlier)
        {
            var clash = $"type '{owner.Type.Name}' already has a field '{id}', on line {earlier.Position.Line}.";
            _problems.Add(name!.Error($"{clash} Rename one of them."));
        }

        if (kind == FieldKind.Parameter && keys["-state"] is not null)
        {
            DeclareState(owner, id, keys);
            return;
        }

        var field = new Field(owner.Type, owner.Type.Fields.Count, kind, id, (name ?? keys).Range)
        {
            Doc = _problems.Try(() => ReadDoc(keys)),
            WrittenKeys = ExtensionKeys.WrittenIn(keys),
        };
        owner.Type.Fields.Add(field);
        symbols.Fields.Add(field, new FieldDeclaration(field, keys, owner));
        if (kind is FieldKind.Sequence or FieldKind.ReadInstance)
        {
            field.Repeat = ReadRepeat(keys);
            if (keys["type"] is YamlMap choice)
            {
                KeySet.Switch.Check(choice, _problems);
            }
        }

        AllowedKeys(field, keys).Check(keys, _problems);
    }

    private void DeclareState(TypeDeclaration owner, string? id, YamlMap keys)
    {
        if (owner.Type.Enclosing is not null)
        {
            throw keys["-state"]!.Failure(
                "state belongs to the whole layout. Move this entry to the top-level 'params'."
            );
        }

        var state = owner.Type.State ??= new LayoutState();
        var name = keys.Require("id", "it names the state");
        var parameter = new Field(owner.Type, state.Variables.Count, FieldKind.Parameter, id, name.Range);
        state.Variables.Add(new StateVariable(parameter));
        symbols.Fields.Add(parameter, new FieldDeclaration(parameter, keys, owner));
        KeySet.State.Check(keys, _problems);
    }

    private static KeySet AllowedKeys(Field field, YamlMap keys) =>
        field.Kind switch
        {
            FieldKind.Parameter => KeySet.Parameter,
            FieldKind.ValueInstance => KeySet.ValueInstance,
            FieldKind.ReadInstance => KeysForReading(keys, field.Repeat).With("pos", "io"),
            _ => KeysForReading(keys, field.Repeat),
        };

    private static KeySet KeysForReading(YamlMap keys, Repeat repeat)
    {
        var ofType = Primitive.Find((keys["type"] as YamlScalar)?.Text) switch
        {
            null => KeySet.OtherField,
            { IsText: true } => KeySet.TextField,
            _ => KeySet.NumberField,
        };
        return repeat switch
        {
            Repeat.Count => ofType.With("repeat-expr"),
            Repeat.Until => ofType.With("repeat-until"),
            _ => ofType,
        };
    }

    private static Repeat ReadRepeat(YamlMap keys)
    {
        const string NoCount = "'repeat: expr' needs 'repeat-expr', the number of items.";
        const string NoTest =
            "'repeat: until' needs 'repeat-until', a test that the last item passes, such as '_ == 0'.";
        const string Choices =
            "'eos' (to the end), 'expr' (with a count in 'repeat-expr') or 'until' (with a test in 'repeat-until')";

        if (keys["repeat"] is not { } written)
        {
            return Repeat.None;
        }

        return (written as YamlScalar)?.Text switch
        {
            "eos" => Repeat.ToEnd,
            "expr" => keys["repeat-expr"] is null ? throw written.Failure(NoCount) : Repeat.Count,
            "until" => keys["repeat-until"] is null ? throw written.Failure(NoTest) : Repeat.Until,
            _ => throw written.Mismatch(Choices),
        };
    }

    private EnumType ReadEnum(string name, YamlNode node)
    {
        var labels = new Dictionary<Int128, string>();
        var lines = new Dictionary<string, int>();
        ForEachEntry(node, "a map from numbers to labels, such as '1: first'", (key, value) =>
        {
            var number = key.AsInteger
                ?? IntegerText.Parse(key.Text)
                ?? throw key.Mismatch("a number before the colon, as in '1: first'");
            var label = ReadLabel(value);
            if (!lines.TryAdd(label, key.Position.Line))
            {
                throw value.Failure(
                    $"enum '{name}' already has the label '{label}', on line {lines[label]}. Rename one of them."
                );
            }

            if (!labels.TryAdd(number, label))
            {
                throw key.Failure(
                    $"enum '{name}' already calls {number} '{labels[number]}'. Keep one label for each number."
                );
            }
        });
        return new EnumType(name, labels);
    }

    private string ReadLabel(YamlNode node)
    {
        if (node is YamlMap keys)
        {
            KeySet.EnumValue.Check(keys, _problems);
            ReadDoc(keys);
            node = keys.Require("id", "it gives the label");
        }

        var unquoted = node is YamlScalar { IsPlain: true } word ? word.Text : null;
        return unquoted switch
        {
            "True" or "TRUE" => "true",
            "False" or "FALSE" => "false",
            "null" => throw node.Failure("to YAML, null means no value. Put the label in quotes: 'null'."),
            _ => node.ToIdentifier("an enum value"),
        };
    }

    private void ForEachItem(YamlNode? list, Action<YamlNode> read)
    {
        var items = _problems.Try(() => list?.ToList("a list of fields, each of which starts with '- '"));
        foreach (var item in items ?? [])
        {
            _problems.Try(() => read(item));
        }
    }

    private void ForEachEntry(YamlNode? map, string expected, Action<YamlScalar, YamlNode> read)
    {
        foreach (var (key, value) in _problems.Try(() => map?.ToMap(expected).Entries) ?? [])
        {
            _problems.Try(() => read(key, value));
        }
    }
}
