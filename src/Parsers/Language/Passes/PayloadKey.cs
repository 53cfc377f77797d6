using Ingest.Parsers.Analysis;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Reads <c>-payload</c>, once every field has its type.</summary>
internal sealed class PayloadKey(BindingContext context)
{
    private const string Expected = "true, or a map with 'name', 'numbers', 'params' or 'columns'";

    private static readonly KeySet Keys = new("'-payload'", ["name", "numbers", "params", "columns"]);

    public void Read(FieldDeclaration declaration)
    {
        var field = declaration.Field;
        if (field.Kind == FieldKind.Parameter || declaration.Keys["-payload"] is not { } written)
        {
            return;
        }

        field.Payload = written switch
        {
            YamlMap keys => ReadOffer(keys, new Scope(context, field.Owner)),
            YamlScalar { IsPlain: true, AsBoolean: { } isOffered } => isOffered ? new PayloadOffer() : null,
            _ => throw written.Mismatch(Expected),
        };

        if (field.Payload is not null && field.Type != DataType.Bytes)
        {
            throw written.Failure(
                $"a payload is bytes, but '{field.Name}' is {field.Type}. "
                    + "Put the key on a field that has a size, and neither 'type' nor 'repeat'."
            );
        }
    }

    private static string ReadColumn(YamlNode name) => name.ToScalar("the name of a column").Text;

    /// <summary>A payload is read after its record, and only an instance remembers state as it was before.</summary>
    private static Expr WithoutState(Expr value, YamlNode written) =>
        value.Parts().OfType<StateRead>().Any()
            ? throw written.Failure("'-payload' cannot read state itself. Read it in an instance, and name that here.")
            : value;

    private PayloadOffer ReadOffer(YamlMap keys, Scope scope)
    {
        Keys.Check(keys, context.Problems);
        if (keys["numbers"] is not null)
        {
            keys.Require("name", "a selector has it before the number, as in udp:5000");
        }

        var numbers = keys["numbers"]?.ToOneOrMany() ?? [];
        var arguments = keys["params"]?.ToMap("a map from names to expressions").Entries ?? [];
        return new PayloadOffer
        {
            Name = keys["name"]?.ToIdentifier("a payload"),
            Numbers =
            [
                .. numbers.Select(number => WithoutState(scope.Bind(number, DataType.Integer, "numbers"), number)),
            ],
            Arguments = arguments.ToDictionary(
                entry => entry.Key.ToIdentifier("a parameter"),
                entry => WithoutState(scope.Bind(entry.Value), entry.Value)
            ),
            Columns = keys["columns"]?.ToOneOrMany().Select(ReadColumn).Distinct().ToList(),
        };
    }
}
