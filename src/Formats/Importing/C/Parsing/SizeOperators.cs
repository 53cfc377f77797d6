using Ingest.Formats.Importing.C.Expressions;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>
/// Evaluates <c>sizeof</c>, <c>alignof</c> and <c>offsetof</c>, with which headers size their reserved bytes.
/// </summary>
internal sealed class SizeOperators(TokenCursor cursor, CParser parser)
{
    public static bool IsKeyword(string word) =>
        word
            is "sizeof"
                or "_Alignof"
                or "alignof"
                or "__alignof__"
                or "__alignof"
                or "offsetof"
                or "__builtin_offsetof";

    /// <summary>Reads the operand of the keyword.</summary>
    public long Read(Token keyword)
    {
        if (keyword.Text.EndsWith("offsetof"))
        {
            cursor.Expect("(");
            var record = ReadType(keyword, ",");
            var offset = ReadPath(ReadMember(record)).Offset;
            cursor.Expect(")");
            return offset;
        }

        var shape = ReadOperand(keyword);
        return keyword.Text == "sizeof" ? shape.Bytes : shape.Alignment;
    }

    /// <summary>Reads a type and the symbol that closes it.</summary>
    public Shape ReadType(Token start, string close)
    {
        var shape = parser.Types.ReadTypeName();
        cursor.Expect(close);
        return Known(shape, start);
    }

    private static Shape Known(Shape shape, Token start) =>
        shape is Unmappable unmappable
            ? throw unmappable.Cause ?? start.Error($"The operand {unmappable.Reason}")
            : shape;

    /// <summary>Looks inside anonymous structs and unions too.</summary>
    private static Part? FindMember(Shape shape, string name)
    {
        foreach (var member in (shape as RecordShape)?.Definition.Members ?? [])
        {
            var offset = member.OffsetBits / 8;
            if (member.Name == name)
            {
                return new Part(member.Shape, offset);
            }

            if (member.Name is null && FindMember(member.Shape, name) is { } inner)
            {
                return inner with { Offset = offset + inner.Offset };
            }
        }

        return null;
    }

    private Shape ReadOperand(Token keyword) =>
        cursor.Nested(() =>
        {
            if (cursor.Current.Text.StartsWith('"'))
            {
                return ReadText();
            }

            return cursor.Accept("(") ? ReadParenthesised(keyword) : ReadVariable();
        });

    private ArrayShape ReadText()
    {
        var text = cursor.Take();
        if (!text.Text.All(char.IsAscii))
        {
            throw text.Error("The size of this text depends on the compiler's encoding. Write the number out.");
        }

        var bytesWithTerminator = CLiterals.CharactersOf(text.Text).Count() + 1;
        return new ArrayShape(parser.Target.Integer(1, isSigned: true), bytesWithTerminator);
    }

    private Shape ReadVariable()
    {
        var start = cursor.Current;
        var name = parser.ReadQualifiedName("a type or a variable");
        var shape = parser.Names.FindVariable(name.Text)
            ?? throw start.Error($"The size of {start} is unknown. Write the number out.");
        return ReadPath(new Part(Known(shape, start))).Shape;
    }

    private Shape ReadParenthesised(Token keyword)
    {
        var isUnknownName = cursor.Current.IsWord && parser.Names.FindVariable(cursor.Current.Text) is null;
        if (!parser.Types.IsAtType() && !isUnknownName)
        {
            var inner = ReadOperand(keyword);
            cursor.Expect(")");
            return ReadPath(new Part(inner)).Shape;
        }

        // The idiom ((struct s *)0)->field stands for the field.
        var typeStart = cursor.Index;
        var pointee = parser.Types.ReadSpecifiers().Type.Shape;
        if (cursor.Is("*") && cursor.IsAhead(1, ")") && cursor.Peek(2).Text is "0" or "NULL" or "nullptr")
        {
            cursor.Index += 3;
            return Known(pointee, keyword);
        }

        cursor.Index = typeStart;
        return ReadType(keyword, ")");
    }

    private Part ReadMember(Shape record)
    {
        var name = cursor.ExpectWord("the name of a field");
        return FindMember(record, name.Text)
            ?? throw name.Error($"The struct has no field {name} that takes room. Write the number out.");
    }

    /// <summary>Follows any <c>.field</c> and <c>[index]</c>.</summary>
    private Part ReadPath(Part at)
    {
        while (true)
        {
            if (cursor.Accept(".", "->"))
            {
                var member = ReadMember(at.Shape);
                at = new Part(member.Shape, at.Offset + member.Offset);
            }
            else if (at.Shape is ArrayShape array && cursor.Accept("["))
            {
                at = new Part(array.Item, at.Offset + ((long)parser.ReadConstant() * array.Item.Bytes));
                cursor.Expect("]");
            }
            else
            {
                return at;
            }
        }
    }

    private sealed record Part(Shape Shape, long Offset = 0);
}
