using Ingest.Parsers.Importing.Syntax;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Importing.Cobol;

/// <summary>Reads the data description entries of a copybook or a whole program into records.</summary>
internal sealed class CopybookParser
{
    private const int RenamesLevel = 66;
    private const int LoneLevel = 77;
    private const int ConstantLevel = 78;
    private const int ConditionLevel = 88;

    private readonly TokenCursor cursor;
    private readonly ClauseParser clauses;
    private readonly string defaultName;
    private readonly List<(DataItem Record, bool IsInFile)> records = [];
    private DataItem? last;
    private bool isInFileSection = true;

    /// <param name="defaultName">Names the record of a copybook that has no 01 level.</param>
    public CopybookParser(List<Token> tokens, string defaultName)
    {
        cursor = new TokenCursor(tokens, StringComparison.OrdinalIgnoreCase);
        clauses = new ClauseParser(cursor, pointIsComma: tokens.Exists(token => token.Text.Equals("DECIMAL-POINT", StringComparison.OrdinalIgnoreCase)));
        this.defaultName = defaultName;
    }

    /// <summary>Each record, and whether it may describe a file; those of a program's working storage are second choices.</summary>
    public List<(DataItem Record, bool IsInFile)> Read()
    {
        while (!cursor.IsAtEnd)
        {
            if (cursor.Current.Kind == TokenKind.Directive)
            {
                last?.Problem ??= cursor.Current.Error($"The copybook '{cursor.Current.Text}' was not found. Name its folder with -I DIR.");
                cursor.Take();
            }
            else if (ClauseParser.IsLevel(cursor.Current))
            {
                ReadEntry(int.Parse(cursor.Current.Text));
            }
            else if (!cursor.Accept(".", "EJECT", "SKIP1", "SKIP2", "SKIP3"))
            {
                SkipSentence();
            }
        }

        return records;
    }

    /// <summary>In the middle of a record, text that is no entry is a mistake: passing over it might lose fields unseen.</summary>
    private void SkipSentence()
    {
        var first = cursor.Current;
        if (cursor.IsAhead(1, "SECTION"))
        {
            isInFileSection = cursor.Is("FILE");
        }

        if (cursor.Is("FD", "SD", "RD", "EXEC") || cursor.IsAhead(1, "SECTION", "DIVISION"))
        {
            last = null;
        }

        last?.Problem ??= first.Error($"Expected a level number here, but found {first}. {ClauseParser.FormAdvice}");
        do
        {
            cursor.Take();
        }
        while (!cursor.IsAtEnd && !cursor.Is(".") && !(cursor.Current.StartsLine && cursor.Is("01") && cursor.Peek(1).IsWord));
    }

    private void ReadEntry(int level)
    {
        var start = cursor.Index;
        var item = new DataItem(level, cursor.Take());
        if (cursor.Current.IsWord && !cursor.Accept("FILLER") && !clauses.IsAtClause())
        {
            item.Start = cursor.Take();
            item.Name = item.Start.Text;
        }

        if (level is ConditionLevel or ConstantLevel or RenamesLevel || cursor.Is("CONSTANT"))
        {
            ReadValues(item);
            return;
        }

        try
        {
            while (!cursor.Is(".") && !cursor.IsAtEnd)
            {
                clauses.Read(item);
            }
        }
        catch (DiagnosticException error)
        {
            item.Problem = error;
        }

        cursor.SkipTo(".");
        cursor.Take();
        item.Doc = cursor.CommentsSince(start);
        Attach(item);
    }

    /// <summary>These entries take no room. Conditions document their field, and constants may size later ones.</summary>
    private void ReadValues(DataItem item)
    {
        var start = cursor.Index;
        cursor.SkipTo(".");
        var tokens = cursor.Since(start);
        if (tokens.Find(token => token.Text.ToUpperInvariant() is "PIC" or "PICTURE") is { } stray && item.Level != RenamesLevel)
        {
            last?.Problem ??= stray.Error($"The entry for '{item}' does not end before this one. Add its period.");
        }

        var values = tokens.Select(token => token.Text).Where(text => text.ToUpperInvariant() is not ("VALUE" or "VALUES" or "IS" or "ARE" or "CONSTANT" or "AS")).ToList();
        if (item.Level == ConditionLevel)
        {
            last?.Doc = TokenCollector.Join(last.Doc, $"{item} is {string.Join(' ', values)}");
        }
        else if (item.Name is not null && values is [var value] && value.All(char.IsAsciiDigit))
        {
            clauses.Constants[item.Name] = value;
        }
    }

    private void Attach(DataItem item)
    {
        if (item.Level is 1 or LoneLevel)
        {
            // Only within a record does REDEFINES overlay anything.
            item.Redefines = null;
            records.AddRange(item.Level == 1 ? [(item, isInFileSection)] : []);
            last = item;
            return;
        }

        item.Problem ??= item.Level is < 1 or > 49 ? item.Start.Error($"{item.Level} is not a level number. They run from 01 to 49, beside 66, 77 and 88.") : null;
        item.Parent = last?.Lineage.FirstOrDefault(group => group.Level < item.Level);
        if (item.Parent is null)
        {
            // Many copybooks leave the 01 level to the program that copies them.
            item.Parent = new DataItem(-1, item.Start) { Name = defaultName };
            records.Add((item.Parent, isInFileSection));
        }

        item.Parent.Children.Add(item);
        last = item;
    }
}
