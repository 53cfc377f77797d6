using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Passes;

/// <summary>
/// The third pass: resolves the <c>type</c> and <c>enum</c> keys, which gives a type to every field but value
/// instances.
/// </summary>
internal sealed class NameResolver(Symbols symbols)
{
    public void Resolve(FieldDeclaration declaration)
    {
        var field = declaration.Field;
        if (declaration.Keys["enum"] is { } written)
        {
            declaration.Enum = symbols.Problems.Try(() => ResolveEnum(field.Owner, written));
        }

        if (field.Kind == FieldKind.ValueInstance)
        {
            return;
        }

        var type = field.Kind == FieldKind.Parameter ? ResolveParameter(declaration) : ResolveRead(declaration);
        if (declaration.Enum is { } labels)
        {
            var isInteger = type == DataType.Integer || declaration.Uses is [{ Primitive.IsInteger: true }];
            if (!isInteger)
            {
                var problem = $"an enum names integers, but this field is {type}. Give it a type such as 'u1'.";
                throw declaration.Keys["enum"]!.Failure(problem);
            }

            type = DataType.Of(labels);
        }

        field.Type = field.Repeat == Repeat.None ? type : DataType.ArrayOf(type);
    }

    /// <summary>Kaitai keeps the bytes of a sized switch when no case matches.</summary>
    private static bool NeedsDefaultCase(FieldDeclaration declaration, IReadOnlyList<YamlEntry> cases) =>
        !cases.Any(entry => MetaReader.IsDefaultCase(entry.Key))
        && (declaration.Keys["size"] is not null || declaration.Keys["size-eos"]?.ToBoolean() == true);

    private EnumType ResolveEnum(UserType owner, YamlNode written)
    {
        var name = written.ToScalar("the name of an enum");
        return symbols.Names.FindEnum(owner, new ExpressionParser(name).ParseTypeName(), name);
    }

    private DataType ResolveParameter(FieldDeclaration declaration)
    {
        if (declaration.Keys["type"]?.ToScalar("the name of a type") is not { } written)
        {
            return DataType.Bytes;
        }

        var name = new ExpressionParser(written).ParseTypeName();
        var type = symbols.Names.FindValueType(declaration.Field.Owner, name, written);
        var primitive = Primitive.Find(name.Simple);
        declaration.Uses.Add(new TypeUse(written, name.IsArray ? null : primitive, type.User));
        if (primitive is { IsInteger: true, Bits: { } bits })
        {
            declaration.Field.Width = (Math.Clamp(bits, 1, 64), primitive.Kind == PrimitiveKind.Signed);
        }

        return type;
    }

    private DataType ResolveRead(FieldDeclaration declaration)
    {
        var uses = declaration.Uses;
        if (declaration.Switch is { } choice)
        {
            var cases = MetaReader.ReadSwitch(choice).Cases;
            uses.AddRange(symbols.Problems.TryEach(cases, entry => ResolveCase(declaration, entry)));
            if (NeedsDefaultCase(declaration, cases))
            {
                uses.Add(new TypeUse(choice));
            }
        }
        else if (declaration.Keys["type"] is { } type)
        {
            var written = type.ToScalar("the name of a type, or a map with 'switch-on' and 'cases'");
            uses.Add(ResolveUse(declaration, written));
        }
        else
        {
            uses.Add(new TypeUse(declaration.Keys));
        }

        return uses.Select(use => use.Type).DefaultIfEmpty(DataType.Any).Aggregate(TypeRules.Combine);
    }

    private TypeUse ResolveCase(FieldDeclaration declaration, YamlEntry entry)
    {
        var use = ResolveUse(declaration, entry.Value.ToScalar("the name of a type"));
        return MetaReader.IsDefaultCase(entry.Key) ? use : use with { Case = entry.Key };
    }

    private TypeUse ResolveUse(FieldDeclaration declaration, YamlScalar written)
    {
        if (Primitive.Find(written.Text) is { } primitive)
        {
            return new TypeUse(written, primitive);
        }

        var (name, arguments) = new ExpressionParser(written).ParseTypeReference();
        if (name.IsArray)
        {
            throw written.Failure("a field's type is that of one item. Remove '[]', and add 'repeat'.");
        }

        if (arguments.Count == 0 && written.Text.Contains('('))
        {
            throw written.Failure("a type with no arguments has no parentheses. Remove them.");
        }

        var type = symbols.Names.FindType(declaration.Field.Owner, name, written);
        return new TypeUse(written, User: type) { Arguments = arguments };
    }
}
