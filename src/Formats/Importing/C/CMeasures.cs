using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C;

/// <summary>
/// Evaluates <c>sizeof</c>, <c>alignof</c> and <c>offsetof</c>, with which headers size their reserved bytes.
/// </summary>
internal sealed class CMeasures(TokenCursor cursor, CParser parser)
{
    /// <summary>Reads the operand of the keyword.</summary>
    public long Read(Token keyword)
    {
        if (keyword.Text.EndsWith("offsetof"))
        {
            cursor.Expect("(");
            var (_, offset) = ReadPath(MemberOf(ReadType(keyword, ",")));
            cursor.Expect(")");
            return offset;
        }

        var shape = ReadOperand(keyword);
        return keyword.Text == "sizeof" ? shape.Bytes : shape.Alignment;
    }

    /// <summary>Reads a type and the symbol that closes it.</summary>
    public Shape ReadType(Token start, string close)
    {
        var shape = parser.ReadTypeName();
        cursor.Expect(close);
        return Known(shape, start);
    }

    private static Shape Known(Shape shape, Token start) =>
        shape is Unmappable unmappable
            ? throw unmappable.Cause ?? start.Error($"The operand {unmappable.Reason}")
            : shape;

    private static (Shape Shape, long Offset)? Find(Shape shape, string name) =>
        (shape as RecordShape)
            ?.Definition.Members.Select(member =>
                (
                    member.Name is null ? Find(member.Shape, name)
                    : member.Name == name ? (member.Shape, 0)
                    : null
                )
                    is var (found, offset)
                    ? (found, offset + (member.OffsetBits / 8))
                    : ((Shape, long)?)null
            )
            .FirstOrDefault(found => found is not null);

    private Shape ReadOperand(Token keyword) =>
        cursor.Nested(() =>
        {
            var start = cursor.Current;
            if (start.Text.StartsWith('"'))
            {
                if (!start.Text.All(char.IsAscii))
                {
                    throw start.Error(
                        "The size of this text depends on the compiler's encoding. Write the number out."
                    );
                }

                return new ArrayShape(
                    parser.Target.Integer(1, isSigned: true),
                    CExpression.CharactersOf(cursor.Take().Text).Count() + 1
                );
            }

            if (!cursor.Accept("("))
            {
                return ReadPath(
                    (
                        Known(
                            parser.Names.FindVariable(parser.ReadQualifiedName("a type or a variable").Text)
                                ?? throw start.Error($"The size of {start} is unknown. Write the number out."),
                            start
                        ),
                        0
                    )
                ).Shape;
            }

            if (
                !parser.IsAtType()
                && (!cursor.Current.IsWord || parser.Names.FindVariable(cursor.Current.Text) is not null)
            )
            {
                var inner = ReadOperand(keyword);
                cursor.Expect(")");
                return ReadPath((inner, 0)).Shape;
            }

            // The idiom ((struct s *)0)->field stands for the field.
            var typeStart = cursor.Index;
            var pointee = parser.ReadSpecifiers().Type.Shape;
            if (cursor.Is("*") && cursor.IsAhead(1, ")") && cursor.Peek(2).Text is "0" or "NULL" or "nullptr")
            {
                cursor.Index += 3;
                return Known(pointee, keyword);
            }

            cursor.Index = typeStart;
            return ReadType(keyword, ")");
        });

    private (Shape Shape, long Offset) MemberOf(Shape record)
    {
        var name = cursor.ExpectWord("the name of a field");
        return Find(record, name.Text)
            ?? throw name.Error($"The struct has no field {name} that takes room. Write the number out.");
    }

    private (Shape Shape, long Offset) ReadPath((Shape Shape, long Offset) at)
    {
        while (true)
        {
            if (cursor.Accept(".", "->"))
            {
                var member = MemberOf(at.Shape);
                at = (member.Shape, at.Offset + member.Offset);
            }
            else if (at.Shape is ArrayShape array && cursor.Accept("["))
            {
                at = (array.Item, at.Offset + ((long)parser.ReadConstant() * array.Item.Bytes));
                cursor.Expect("]");
            }
            else
            {
                return at;
            }
        }
    }
}
