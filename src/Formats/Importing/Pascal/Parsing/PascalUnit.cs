using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Pascal.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Pascal.Parsing;

/// <summary>
/// Reads the type and constant declarations of a unit, a program or a bare fragment, and skips the rest.
/// </summary>
internal sealed class PascalUnit
{
    private readonly TokenCursor _cursor;
    private readonly PascalScope _scope;
    private readonly PascalTypeParser _types;

    /// <param name="settingsAt">One for each token.</param>
    public PascalUnit(IReadOnlyList<Token> tokens, IReadOnlyList<PascalSettings> settingsAt, PascalScope scope)
    {
        _cursor = new TokenCursor(tokens, StringComparison.OrdinalIgnoreCase);
        _scope = scope;
        _types = new PascalTypeParser(_cursor, settingsAt, scope, ReadDeclaration);
    }

    public List<(string Name, Shape Shape)> Records { get; } = [];

    /// <param name="use">Reads a unit that this one uses.</param>
    /// <param name="isInterfaceOnly">Stop where the unit's private part begins.</param>
    public void Read(Action<Token> use, bool isInterfaceOnly)
    {
        var isConstant = false;
        var hasBodies = true;
        while (!_cursor.IsAtEnd && !(isInterfaceOnly && _cursor.Is("implementation")))
        {
            var startsDeclaration = MayStartDeclaration();
            if (_cursor.Is("type", "const", "resourcestring"))
            {
                isConstant = !_cursor.Is("type");
                _cursor.Take();
            }
            else if (_cursor.Accept("implementation"))
            {
                hasBodies = true;
            }
            else if (_cursor.Accept("interface"))
            {
                hasBodies = false;
            }
            else if (hasBodies && IsAtRoutine())
            {
                _scope.EnterRoutine();
                _cursor.Take();
            }
            else if (_cursor.Is("begin", "asm"))
            {
                SkipStatements();
                _scope.LeaveRoutine();
            }
            else if (_cursor.Accept("uses"))
            {
                ReadUses(use);
            }
            else if (startsDeclaration && _cursor.IsAhead(1, "="))
            {
                ReadDeclaration(isConstant);
            }
            else if (startsDeclaration && (_cursor.IsAhead(1, "<") || _cursor.Is("generic")))
            {
                _types.SkipType();
            }
            else
            {
                _cursor.SkipBalanced();
            }
        }
    }

    /// <summary>Drops the T that marks a name as a type.</summary>
    private static string LayoutName(string name) =>
        name is ['T', >= 'A' and <= 'Z', ..] && name.Any(char.IsLower) ? name[1..] : name;

    private bool MayStartDeclaration()
    {
        var followsEnd = _cursor.IsAhead(-1, ";", "type", "const", "resourcestring", "]");
        var followsDirective = _cursor.Previous.Kind == TokenKind.Directive;
        return _cursor.Current.IsWord && (_cursor.Index == 0 || followsEnd || followsDirective);
    }

    /// <summary>A variable may have a procedural type, which has no name and no body.</summary>
    private bool IsAtRoutine() =>
        _cursor.Is("procedure", "function", "constructor", "destructor", "operator")
        && !_cursor.IsAhead(-1, ":", "of", "to");

    private void SkipStatements()
    {
        var open = 0;
        do
        {
            open += _cursor.Is("begin", "asm", "case", "try") ? 1 : 0;
            open -= _cursor.Is("end") ? 1 : 0;
            _cursor.Take();
        } while (open > 0 && !_cursor.IsAtEnd);
    }

    private void ReadUses(Action<Token> use)
    {
        do
        {
            var start = _cursor.Index;
            _cursor.SkipTo(",", ";");
            var tokens = _cursor.Since(start).FindAll(token => token.Kind != TokenKind.Directive);
            if (tokens.Count > 0)
            {
                // A project file gives the path of a unit in quotes, after its name.
                var name =
                    tokens[^1].Kind == TokenKind.Text
                        ? tokens[^1].Text.Trim('\'')
                        : string.Concat(tokens.Select(token => token.Text));
                use(tokens[0] with { Text = name });
            }
        } while (_cursor.Accept(","));
    }

    private void ReadDeclaration(bool isConstant)
    {
        var start = _cursor.Index;
        var name = _cursor.Take().Text.TrimStart('&');
        _cursor.Take();
        var first = _cursor.Is("packed", "bitpacked") ? _cursor.Peek(1) : _cursor.Current;
        if (isConstant)
        {
            ReadConstant(name, first);
            SkipRestOfDeclaration();
            return;
        }

        var isRecord = first.Text.Equals("record", StringComparison.OrdinalIgnoreCase) && !_cursor.IsAhead(1, "helper");
        var type = ReadType();
        SkipRestOfDeclaration();
        Declare(name, type, _cursor.CommentsSince(start) ?? first.CommentAfter, isRecord);
    }

    /// <summary>A mistake in a constant matters only to what uses it.</summary>
    private void ReadConstant(string name, Token first)
    {
        if (_cursor.IsAhead(1, ";") && PascalExpression.LengthOf(first) is { } length)
        {
            _scope.AddText(name, length);
        }

        var start = _cursor.Index;
        try
        {
            var value = _types.ReadConstant();
            if (!_cursor.Is(";", "deprecated", "platform"))
            {
                throw _cursor.Current.Error($"The value of '{name}' cannot be evaluated. Write it as a whole number.");
            }

            _scope.AddConstant(name, value);
        }
        catch (DiagnosticException error)
        {
            _scope.AddUnknownConstant(name, error);
            _cursor.Index = start;
        }
    }

    /// <summary>A mistake in a type matters only to what uses it.</summary>
    private PascalType ReadType()
    {
        var start = _cursor.Index;
        try
        {
            return _types.Read();
        }
        catch (DiagnosticException error)
        {
            _cursor.Index = start;
            return new PascalType(new Unmappable(error));
        }
    }

    private void SkipRestOfDeclaration()
    {
        _types.SkipType();
        _cursor.Accept(";");
    }

    private void Declare(string name, PascalType type, string? doc, bool isRecord)
    {
        _scope.AddType(name, type);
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
