using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Cobol.Items;

/// <summary>What a program's SELECT and FD entries say about how one file holds its records.</summary>
internal sealed class FileDescription
{
    /// <summary>The clause that makes each record a line.</summary>
    public Token? Lines { get; private set; }

    /// <summary>ORGANIZATION SEQUENTIAL is spelt out, so that no compiler's default makes lines of it.</summary>
    public bool IsRecordSequential { get; private set; }

    /// <summary>INDEXED or RELATIVE: the file has a structure of its compiler's own.</summary>
    public Token? Keyed { get; private set; }

    /// <summary>The clause that lets records differ in length.</summary>
    public Token? Varying { get; private set; }

    /// <summary>The number in <c>RECORD CONTAINS n CHARACTERS</c>.</summary>
    public Token? FixedSize { get; private set; }

    /// <summary>The files of a program, by name.</summary>
    public static Dictionary<string, FileDescription> ReadAll(List<Token> tokens)
    {
        var files = new Dictionary<string, FileDescription>(StringComparer.OrdinalIgnoreCase);
        var cursor = new TokenCursor(tokens, StringComparison.OrdinalIgnoreCase);
        while (!cursor.IsAtEnd)
        {
            // Embedded SQL has its own SELECT.
            if (cursor.Accept("EXEC"))
            {
                cursor.SkipTo("END-EXEC");
            }
            else if (cursor.Accept("SELECT", "FD", "SD"))
            {
                cursor.Accept("OPTIONAL");
                var name = cursor.Take().Text;
                files.TryAdd(name, new FileDescription());
                files[name].ReadClauses(cursor);
            }
            else
            {
                cursor.Take();
            }
        }

        return files;
    }

    private void ReadClauses(TokenCursor cursor)
    {
        while (!cursor.IsAtEnd && !cursor.Is(".", "SELECT"))
        {
            var word = cursor.Take();
            switch (word.Text.ToUpperInvariant())
            {
                case "LINE" when cursor.Is("SEQUENTIAL", "ADVANCING"):
                    Lines = word;
                    break;
                case "ORGANIZATION" or "ORGANISATION":
                    cursor.Accept("IS");
                    IsRecordSequential = cursor.Is("SEQUENTIAL", "RECORD", "BINARY");
                    break;
                case "INDEXED" or "RELATIVE":
                    Keyed ??= word;
                    break;
                case "VARYING":
                    Varying = word;
                    break;
                case "RECORDING":
                    cursor.Accept("MODE");
                    cursor.Accept("IS");
                    if (cursor.Is("V", "S", "U", "VARIABLE"))
                    {
                        Varying = word;
                    }

                    break;
                case "RECORD":
                    ReadSize(cursor, word);
                    break;
            }
        }
    }

    private void ReadSize(TokenCursor cursor, Token keyword)
    {
        cursor.Accept("CONTAINS", "IS");
        if (!int.TryParse(cursor.Current.Text, out _))
        {
            return;
        }

        if (cursor.IsAhead(1, "TO"))
        {
            Varying = keyword;
        }
        else
        {
            FixedSize = cursor.Current;
        }
    }
}
