using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Parsing;

/// <summary>Reads the data description entries of a copybook or a whole program into records.</summary>
internal sealed class CopybookParser
{
    private const int RenamesLevel = 66;
    private const int LoneLevel = 77;
    private const int ConstantLevel = 78;
    private const int ConditionLevel = 88;

    private readonly TokenCursor _cursor;
    private readonly ClauseParser _clauses;
    private readonly string _defaultName;
    private readonly Dictionary<string, FileDescription> _files;
    private readonly List<CobolRecord> _records = [];
    private FileDescription? _file;
    private DataItem? _last;

    /// <summary>
    /// The entry before an EXEC statement, and that statement, until the next entry shows whether it cut a record.
    /// </summary>
    private (DataItem Last, Token Statement)? _interruption;
    private bool _isInFileSection = true;

    /// <param name="defaultName">Names the record of a copybook that has no 01 level.</param>
    public CopybookParser(List<Token> tokens, Dictionary<string, FileDescription> files, string defaultName)
    {
        _cursor = new TokenCursor(tokens, StringComparison.OrdinalIgnoreCase);
        _clauses = new ClauseParser(_cursor, Currencies.Read(tokens));
        _files = files;
        _defaultName = defaultName;
    }

    public List<CobolRecord> Read()
    {
        while (!_cursor.IsAtEnd)
        {
            if (_cursor.Current.Kind == TokenKind.Directive)
            {
                _last?.Problem ??= _cursor.Current.Error(
                    $"The copybook '{_cursor.Current.Text}' was not found. Name its folder with -I DIR."
                );
                _cursor.Take();
            }
            else if (ClauseParser.IsLevel(_cursor.Current))
            {
                ReadEntry(int.Parse(_cursor.Current.Text));
            }
            else if (_cursor.Is("TITLE") && _cursor.Peek(1).Kind == TokenKind.Text)
            {
                _cursor.Index += 2;
            }
            else if (!_cursor.Accept(".", "EJECT", "SKIP1", "SKIP2", "SKIP3"))
            {
                SkipSentence();
            }
        }

        return _records;
    }

    /// <summary>
    /// Skips text that is not an entry. Inside a record that is a mistake, as fields might be lost unnoticed.
    /// </summary>
    private void SkipSentence()
    {
        var first = _cursor.Current;
        if (_cursor.IsAhead(1, "SECTION"))
        {
            _isInFileSection = _cursor.Is("FILE");
            _file = null;
        }
        else if (_cursor.Is("FD", "SD"))
        {
            _file = _files.GetValueOrDefault(_cursor.Peek(1).Text);
        }
        else if (_cursor.Is("EXEC") && _last is not null)
        {
            _interruption = (_last, first);
        }

        if (_cursor.Is("FD", "SD", "RD", "EXEC") || _cursor.IsAhead(1, "SECTION", "DIVISION"))
        {
            _last = null;
        }

        _last?.Problem ??= NotAnEntry(first);
        do
        {
            _cursor.Take();
        } while (!_cursor.IsAtEnd && !_cursor.Is(".") && !IsAtRecord());
    }

    private bool IsAtRecord() => _cursor.Current.StartsLine && _cursor.Is("01") && _cursor.Peek(1).IsWord;

    private static DiagnosticException NotAnEntry(Token first)
    {
        if (first.Text.StartsWith(">>") || first.Text.StartsWith('$'))
        {
            return first.Error(
                $"The directive {first} cannot be followed, and the record may depend on it. "
                    + "In a copy of the copybook, keep only the entries that the file holds."
            );
        }

        return first.Error($"Expected a level number here, but found {first}. {ClauseParser.FormAdvice}");
    }

    private void ReadEntry(int level)
    {
        var start = _cursor.Index;
        var item = new DataItem(level, _cursor.Take());
        var isFiller = _cursor.Accept("FILLER");
        if (!isFiller && _cursor.Current.IsWord && !_clauses.IsAtClause())
        {
            item.Start = _cursor.Take();
            item.Name = item.Start.Text;
        }

        if (level is ConditionLevel or ConstantLevel or RenamesLevel || _cursor.Is("CONSTANT"))
        {
            ReadValues(item);
            return;
        }

        try
        {
            while (!_cursor.Is(".") && !_cursor.IsAtEnd)
            {
                _clauses.Read(item);
            }
        }
        catch (DiagnosticException error)
        {
            item.Problem = error;
        }

        _cursor.SkipTo(".");
        _cursor.Take();
        item.Doc = _cursor.CommentsSince(start);
        Attach(item);
    }

    /// <summary>
    /// These entries take no room. Conditions document their field, and constants may size later ones.
    /// </summary>
    private void ReadValues(DataItem item)
    {
        var start = _cursor.Index;
        _cursor.SkipTo(".");
        var tokens = _cursor.Since(start);
        var stray = tokens.Find(token => token.Text.ToUpperInvariant() is "PIC" or "PICTURE");
        if (stray is not null && item.Level != RenamesLevel)
        {
            _last?.Problem ??= stray.Error($"The entry for '{item}' does not end before this one. Add its period.");
        }

        var values = tokens
            .Select(token => token.Text)
            .Where(text => text.ToUpperInvariant() is not ("VALUE" or "VALUES" or "IS" or "ARE" or "CONSTANT" or "AS"))
            .ToList();
        if (item.Level == ConditionLevel)
        {
            _last?.HasHexValue |= values.Exists(IsCode);
            _last?.Doc = TokenCollector.Join(_last.Doc, $"{item} is " + string.Join(' ', values));
        }
        else if (item.Name is not null && values is [var value] && value.All(char.IsAsciiDigit))
        {
            _clauses.Constants[item.Name] = value;
        }
    }

    /// <summary>A literal in hex, but not low-values or high-values, with which text is often marked.</summary>
    private static bool IsCode(string literal) =>
        literal is ['X' or 'x', '\'' or '"', .. var hex, _] && hex.AsSpan().ContainsAnyExcept("0Ff");

    private void Attach(DataItem item)
    {
        if (item.Level is 1 or LoneLevel)
        {
            StartRecord(item);
        }
        else
        {
            AddToGroup(item);
        }

        _interruption = null;
        _last = item;
    }

    private void StartRecord(DataItem item)
    {
        var redefined = item.Redefines is { } name ? _records.FindLast(record => record.Item.IsNamed(name)) : null;
        item.Redefines = null;
        if (item.Level == 1)
        {
            _records.Add(new CobolRecord(item, _isInFileSection, _file) { Redefined = redefined });
        }
    }

    private void AddToGroup(DataItem item)
    {
        if (_interruption is { } interruption)
        {
            interruption.Last.Problem ??= interruption.Statement.Error(
                "This statement stands inside a record, and may add fields to it. In a copy of the source, write COPY "
                    + "in place of an INCLUDE, or move the statement."
            );
        }

        if (item.Level is < 1 or > 49)
        {
            item.Problem ??= item.Start.Error(
                $"{item.Level} is not a level number. Levels are 01 to 49, 66, 77 and 88."
            );
        }

        item.Parent = _last?.Lineage.FirstOrDefault(group => group.Level < item.Level);
        if (item.Parent is null)
        {
            // Many copybooks leave the 01 level to the program that copies them.
            item.Parent = new DataItem(level: -1, item.Start) { Name = _defaultName };
            _records.Add(new CobolRecord(item.Parent, _isInFileSection, _file));
        }

        item.Parent.Children.Add(item);
    }
}
