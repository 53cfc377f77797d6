using Ingest.Parsers.Importing.Shapes;
using Ingest.Parsers.Importing.Syntax;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Importing.Pascal;

/// <summary>Reads the type and constant declarations of a unit, a program or a bare fragment, and passes over the rest.</summary>
internal sealed class PascalUnit
{
    private readonly TokenCursor cursor;
    private readonly PascalScope scope;
    private readonly PascalTypeParser types;

    public PascalUnit(PascalDirectives source, PascalScope scope)
    {
        cursor = new TokenCursor(source.Tokens, StringComparison.OrdinalIgnoreCase);
        this.scope = scope;
        types = new PascalTypeParser(cursor, source.Settings, scope, ReadDeclaration);
    }

    public List<(string Name, Shape Shape)> Records { get; } = [];

    /// <param name="use">Reads a unit that this one uses.</param>
    /// <param name="isInterfaceOnly">Stop where the unit's private part begins.</param>
    public void Read(Action<Token> use, bool isInterfaceOnly)
    {
        var isConstant = false;
        while (!cursor.IsAtEnd && !(isInterfaceOnly && cursor.Is("implementation")))
        {
            var startsDeclaration = cursor.Current.IsWord
                && (cursor.Index == 0 || cursor.IsAhead(-1, ";", "type", "const", "resourcestring", "]") || cursor.Previous.Kind == TokenKind.Directive);
            if (cursor.Is("type", "const", "resourcestring"))
            {
                isConstant = !cursor.Is("type");
                cursor.Take();
            }
            else if (cursor.Accept("uses"))
            {
                ReadUses(use);
            }
            else if (startsDeclaration && cursor.IsAhead(1, "="))
            {
                ReadDeclaration(isConstant);
            }
            else if (startsDeclaration && (cursor.IsAhead(1, "<") || cursor.Is("generic")))
            {
                types.SkipType();
            }
            else
            {
                cursor.SkipBalanced();
            }
        }
    }

    /// <summary>Drops the T that marks a name as a type.</summary>
    private static string LayoutName(string name) => name is ['T', >= 'A' and <= 'Z', ..] && name.Any(char.IsLower) ? name[1..] : name;

    private void ReadUses(Action<Token> use)
    {
        do
        {
            var start = cursor.Index;
            cursor.SkipTo(",", ";");
            var tokens = cursor.Since(start).FindAll(token => token.Kind != TokenKind.Directive);
            if (tokens.Count > 0)
            {
                use(tokens[0] with { Text = tokens[^1].Kind == TokenKind.Text ? tokens[^1].Text.Trim('\'') : string.Concat(tokens.Select(token => token.Text)) });
            }
        }
        while (cursor.Accept(","));
    }

    private void ReadDeclaration(bool isConstant)
    {
        var start = cursor.Index;
        var name = cursor.Take().Text.TrimStart('&');
        cursor.Take();
        var keyword = cursor.Is("packed", "bitpacked") ? cursor.Peek(1) : cursor.Current;
        var isRecord = keyword.Text.Equals("record", StringComparison.OrdinalIgnoreCase) && !cursor.IsAhead(1, "helper");
        PascalType? type = null;
        try
        {
            if (isConstant)
            {
                var value = types.ReadConstant();
                scope.AddConstant(name, cursor.Is(";", "deprecated", "platform") ? value : throw cursor.Current.Error($"The value of '{name}' cannot be evaluated. Write it as a whole number."));
            }
            else
            {
                type = types.Read();
            }
        }
        catch (DiagnosticException error) when (isConstant)
        {
            scope.AddUnknownConstant(name, error);
            cursor.Index = start + 2;
        }
        catch (DiagnosticException error)
        {
            type = new PascalType(new Unmappable(error));
            cursor.Index = start + 2;
        }

        types.SkipType();
        cursor.Accept(";");
        if (type is not null)
        {
            Declare(name, type, cursor.CommentsSince(start) ?? keyword.CommentAfter, isRecord);
        }
    }

    private void Declare(string name, PascalType type, string? doc, bool isRecord)
    {
        scope.AddType(name, type);
        if (type.Shape is RecordShape { Definition: var record })
        {
            record.Name ??= LayoutName(name);
            record.Doc ??= doc;
        }
        else if (type.Shape is IntegerShape { Enum: { } labels })
        {
            labels.Name ??= LayoutName(name);
        }

        if (isRecord)
        {
            Records.Add((name, type.Shape));
        }
    }
}
