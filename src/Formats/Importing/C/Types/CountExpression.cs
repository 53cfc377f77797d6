using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Types;

/// <summary>Translates the count of a flexible array from C's names of fields to the layout's.</summary>
/// <param name="before">The fields that the count may use.</param>
internal sealed partial class CountExpression(Token array, List<CField> before)
{
    private readonly List<NamedField> _fields =
    [
        .. before
            .Where(field => field.Name is not null)
            .Select(field => new NamedField(field.Name!.Text, field.StoredShape)),
    ];

    public string Translate(string expression)
    {
        var isBalanced = expression.Count(c => c == '(') == expression.Count(c => c == ')');
        if (!isBalanced || !Arithmetic().IsMatch(expression))
        {
            throw array.Error(
                $"'{expression}' cannot be the count of '{array.Text}'. "
                    + "Use fields, numbers, parentheses and + - * / % & << >>."
            );
        }

        return FieldPath().Replace(expression.Trim(), path => TranslatePath(path.Value));
    }

    private string TranslatePath(string path)
    {
        if (IdsOf(path.Split('.'), _fields) is { } ids)
        {
            return ids;
        }

        var known = string.Join(", ", _fields.Select(field => field.Name));
        throw array.Error(
            $"The count of '{array.Text}' uses '{path}', but no integer field before it has that name. "
                + $"The fields are: {known}."
        );
    }

    /// <summary>The layout's ids for the names; null unless they lead to an integer.</summary>
    private static string? IdsOf(string[] names, List<NamedField> fields)
    {
        var index = fields.FindIndex(field => field.Name == names[0]);
        if (index < 0)
        {
            index = fields.FindIndex(field => Names.Snake(field.Name) == names[0]);
        }

        if (index < 0)
        {
            return null;
        }

        // Names that are alike get numbers in the layout, so the id depends on the fields before.
        var scope = new NameScope();
        var id = fields.ConvertAll(field => scope.Claim(field.Name))[index];
        var shape = fields[index].Shape;
        if (names.Length == 1)
        {
            return shape is IntegerShape { Enum: null, Bytes: <= sizeof(long), Bits: not 1 } ? id : null;
        }

        return IdsOf(names[1..], FieldsOf(shape)) is { } inner ? $"{id}.{inner}" : null;
    }

    private static List<NamedField> FieldsOf(Shape shape)
    {
        var members = (shape as RecordShape)?.Definition.Members ?? [];
        var named = members.Where(member => member.Name is not null);
        return [.. named.Select(member => new NamedField(member.Name!, member.Shape))];
    }

    [GeneratedRegex(@"^[ (]*[\w.]+[ )]*(([-+*/%&]|<<|>>)[ (]*[\w.]+[ )]*)*$")]
    private static partial Regex Arithmetic();

    [GeneratedRegex(@"\b[A-Za-z_][\w.]*")]
    private static partial Regex FieldPath();

    private sealed record NamedField(string Name, Shape Shape);
}
