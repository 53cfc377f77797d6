using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Turns each form of <c>valid</c> into tests of the item.</summary>
internal sealed class ValidationBinder(Scope scope)
{
    private readonly Problems _problems = scope.Context.Problems;
    private readonly CurrentItem _item = new(scope.Item!);

    public IReadOnlyList<Validation> Bind(YamlNode valid)
    {
        if (scope.Field!.Keys["contents"] is not null)
        {
            throw valid.Failure("'contents' already fixes the bytes. Remove 'valid'.");
        }

        if (valid is not YamlMap rules)
        {
            return [BindRule("eq", valid)];
        }

        KeySet.Valid.With("-reason").Check(rules, _problems);
        var entries = rules.Entries.Where(entry => KeySet.Valid.Keys.Contains(entry.Key.Text)).ToList();
        if (rules.Entries.All(entry => entry.Key.Text.StartsWith('-')))
        {
            throw rules.Failure($"'valid' is empty. Give it one of: {string.Join(", ", KeySet.Valid.Keys)}.");
        }

        var reason = rules["-reason"] is { } words ? Wording(words.ToScalar("the words for a failure")) : null;
        return entries.Count > 1 && entries.Any(entry => entry.Key.Text is not ("min" or "max"))
            ? throw entries[^1]
                .Key.Failure("only 'min' and 'max' go together. Join other tests in 'expr', as in '_ > 0 and _ != 7'.")
            : [.. entries.Select(entry => _problems.Try(() => Explained(entry))).OfType<Validation>()];

        Validation Explained(YamlEntry entry) => BindRule(entry.Key.Text, entry.Value) with { Reason = reason };
    }

    private static string Wording(YamlNode expression) =>
        ((expression as YamlScalar)?.Text ?? "").Trim().ReplaceLineEndings(" ");

    private static Call ToInteger(Expr value) => new(Method.ToInteger, value, [], DataType.Integer);

    private Validation BindRule(string rule, YamlNode value) =>
        rule switch
        {
            "eq" => new Validation(Compare(BinaryOperator.Equal, value), $"equal to {Wording(value)}"),
            "min" => new Validation(Compare(BinaryOperator.GreaterOrEqual, value), $"at least {Wording(value)}"),
            "max" => new Validation(Compare(BinaryOperator.LessOrEqual, value), $"at most {Wording(value)}"),
            "any-of" => BindAnyOf(value),
            "in-enum" when !value.ToBoolean() => throw value.Failure(
                "'in-enum' can only be true. To accept any value, remove 'valid'."
            ),
            "in-enum" when _item.Type.Enum is null => throw value.Failure(
                "'in-enum' needs the field to have an 'enum' key."
            ),
            "in-enum" => new Validation(
                new Call(Method.IsNamed, _item, [], DataType.Boolean),
                $"a value of {_item.Type}"
            ),
            _ => new Validation(scope.Bind(value, DataType.Boolean, "expr"), $"such that {Wording(value)}"),
        };

    private Validation BindAnyOf(YamlNode list)
    {
        var choices = list.ToList("a list of values");
        var tests = choices
            .Select(choice => _problems.Try<Expr>(() => Compare(BinaryOperator.Equal, choice)))
            .OfType<Expr>()
            .DefaultIfEmpty(new BooleanLiteral(false));
        return new Validation(
            ExpressionBinder.Join(BinaryOperator.Or, [.. tests]),
            $"one of {string.Join(", ", choices.Select(Wording))}"
        );
    }

    private Binary Compare(BinaryOperator operation, YamlNode written)
    {
        // A range of an enum goes by its numbers.
        var isEnumRange = operation != BinaryOperator.Equal && _item.Type.Kind == TypeKind.Enum;
        var value = FieldBinder.BindComparand(
            scope,
            written,
            _item.Type,
            needsOrder: operation != BinaryOperator.Equal && !isEnumRange
        );
        return isEnumRange
            ? new Binary(operation, ToInteger(_item), ToInteger(value), DataType.Boolean)
            : new Binary(operation, _item, value, DataType.Boolean);
    }
}
