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
        if (entries.Count > 1 && entries.Any(entry => entry.Key.Text is not ("min" or "max")))
        {
            var last = entries[^1].Key;
            throw last.Failure(
                "only 'min' and 'max' go together. Join other tests in 'expr', as in '_ > 0 and _ != 7'."
            );
        }

        return _problems.TryEach(entries, entry => BindRule(entry.Key.Text, entry.Value) with { Reason = reason });
    }

    private static string Wording(YamlNode expression) =>
        ((expression as YamlScalar)?.Text ?? "").Trim().ReplaceLineEndings(" ");

    private Validation BindRule(string rule, YamlNode value) =>
        rule switch
        {
            "eq" => new Validation(Compare(BinaryOperator.Equal, value), $"equal to {Wording(value)}"),
            "min" => new Validation(Compare(BinaryOperator.GreaterOrEqual, value), $"at least {Wording(value)}"),
            "max" => new Validation(Compare(BinaryOperator.LessOrEqual, value), $"at most {Wording(value)}"),
            "any-of" => BindAnyOf(value),
            "in-enum" => BindInEnum(value),
            _ => new Validation(scope.Bind(value, DataType.Boolean, "expr"), $"such that {Wording(value)}"),
        };

    private Validation BindInEnum(YamlNode flag)
    {
        if (!flag.ToBoolean())
        {
            throw flag.Failure("'in-enum' can only be true. To accept any value, remove 'valid'.");
        }

        if (_item.Type.Enum is null)
        {
            throw flag.Failure("'in-enum' needs the field to have an 'enum' key.");
        }

        return new Validation(new Call(Method.IsNamed, _item, [], DataType.Boolean), $"a value of {_item.Type}");
    }

    private Validation BindAnyOf(YamlNode list)
    {
        var choices = list.ToList("a list of values");
        var tests = _problems.TryEach(choices, choice => Compare(BinaryOperator.Equal, choice));
        var any = tests.Count == 0 ? new BooleanLiteral(false) : Exprs.Join(BinaryOperator.Or, [.. tests]);
        return new Validation(any, "one of " + string.Join(", ", choices.Select(Wording)));
    }

    private Binary Compare(BinaryOperator operation, YamlNode written)
    {
        // A range of an enum goes by its numbers.
        var isRange = operation != BinaryOperator.Equal;
        var isEnumRange = isRange && _item.Type.Kind == TypeKind.Enum;
        var value = scope.BindComparand(written, _item.Type, needsOrder: isRange && !isEnumRange);
        return isEnumRange
            ? new Binary(operation, Exprs.ToInteger(_item), Exprs.ToInteger(value), DataType.Boolean)
            : new Binary(operation, _item, value, DataType.Boolean);
    }
}
