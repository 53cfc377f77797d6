using Ingest.Formats.Importing.C.Expressions;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Preprocessing;

/// <summary>The expression of an <c>#if</c>, in which a name is 0 and every integer has 64 bits.</summary>
internal sealed class ConditionExpression(TokenCursor cursor)
    : CExpression(cursor, new CLiterals(IntBits: 64, LongBits: 64, IsCharSigned: false))
{
    protected override CInteger ReadName(Token name)
    {
        if (Cursor.Is("("))
        {
            if (IsEvaluated)
            {
                throw name.Error(
                    $"Macro '{name.Text}' is not defined, so this condition cannot be decided. "
                        + $"Define it with -D '{name.Text}(...)=1', or =0."
                );
            }

            Cursor.SkipBalanced();
        }

        return Truth(name.Text == "true");
    }
}
