using Ingest.Formats.Importing.C.Expressions;
using Ingest.Formats.Importing.C.Targets;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>An expression in a declaration. It may use constants, casts and the sizes of types.</summary>
internal sealed class ConstantExpression(TokenCursor cursor, CParser parser)
    : CExpression(cursor, LiteralsOf(parser.Target))
{
    private readonly SizeOperators _sizes = new(cursor, parser);

    protected override CInteger ReadParenthesised(Token open) =>
        parser.Types.IsAtType() ? ReadCast(open, ")") : base.ReadParenthesised(open);

    protected override CInteger ReadName(Token name)
    {
        if (name.Text == "static_cast" && Cursor.Accept("<"))
        {
            return ReadCast(name, ">");
        }

        if (SizeOperators.IsKeyword(name.Text))
        {
            return new CInteger(_sizes.Read(name), parser.Target.PointerBytes * 8, IsSigned: false);
        }

        Cursor.Index--;
        var fullName = parser.ReadQualifiedName("a constant");
        var number = parser.Names.FindConstant(fullName) ?? throw NotDefined(fullName);
        return CInteger.Smallest(number, Literals.IntBits, mayBeSigned: true, mayBeUnsigned: true);
    }

    private static CLiterals LiteralsOf(CTarget target) =>
        new(target.IntBytes * 8, target.LongBytes * 8, target.IsCharSigned);

    /// <param name="close">The symbol that ends the type.</param>
    private CInteger ReadCast(Token start, string close)
    {
        if (_sizes.ReadType(start, close) is not IntegerShape integer)
        {
            throw start.Error("Only a cast to an integer type can be evaluated. Write the number out.");
        }

        var type = new CInteger(Number: 0, (int)Math.Min(integer.Bytes * 8, 64), integer.IsSigned);
        var cast = type.Holding(ReadUnary().Number);
        return cast.Bits < Literals.IntBits ? Literals.Int(cast.Number) : cast;
    }

    private DiagnosticException NotDefined(Token name)
    {
        var suggestion = Suggestions.DidYouMean(name.Text, parser.Names.ConstantNames);
        var definition = Cursor.Is("(") ? $"'{name.Text}(x)=VALUE'" : $"{name.Text}=VALUE";
        return name.Error(
            $"'{name.Text}' is not defined, so its value is unknown.{suggestion} "
                + $"Define it with -D {definition}, or name the folder of its header with -I DIR."
        );
    }
}
