using Ingest.Formats.Importing.Dbc.Messages;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Dbc.Parsing;

/// <summary>Reads the messages of a DBC file, and then the statements about them, wherever those stand.</summary>
internal sealed class DbcParser(TokenCursor cursor, List<Diagnostic> warnings)
{
    /// <summary>Statements about nodes, senders, variables and editors, which have no say in decoding.</summary>
    private static readonly string[] Irrelevant =
    [
        .. "VERSION FILTER BS_ BU_ BO_TX_BU_ EV_ EV_DATA_ ENVVAR_DATA_ SIG_GROUP_ CAT_ CAT_DEF_ NS_DESC_".Split(' '),
        .. "BA_REL_ BA_DEF_REL_ BA_DEF_DEF_REL_ BA_SGTYPE_ BA_DEF_SGTYPE_".Split(' '),
    ];

    private readonly List<CanMessage> _messages = [];

    /// <summary>Where the statements about messages and signals start.</summary>
    private readonly List<int> _remarks = [];

    /// <summary>
    /// A keyword since the last message. If it is a misspelt <c>BO_</c>, its signals are not that one's.
    /// </summary>
    private Token? _unknown;

    /// <exception cref="DiagnosticException">The file breaks the grammar.</exception>
    public static List<CanMessage> Parse(SourceText source, List<Diagnostic> warnings) =>
        new DbcParser(new TokenCursor(DbcLexer.Read(source), StringComparison.Ordinal), warnings).ReadAll();

    private List<CanMessage> ReadAll()
    {
        while (!cursor.IsAtEnd)
        {
            if (!cursor.Accept(";"))
            {
                ReadStatement();
            }
        }

        var remarks = new RemarkParser(cursor, _messages, warnings);
        foreach (var start in _remarks)
        {
            cursor.Index = start;
            remarks.Read();
        }

        remarks.Finish();
        return _messages;
    }

    private void ReadStatement()
    {
        var start = cursor.Index;
        var keyword = cursor.Take();
        if (!keyword.IsKeyword())
        {
            throw keyword.Error($"Expected a keyword of a DBC file here, such as BO_ or SG_, but found {keyword}.");
        }

        switch (keyword.Text)
        {
            case "NS_":
                SkipKeywordList();
                break;
            case "BO_":
                _messages.Add(MessageParser.ReadMessage(cursor));
                _unknown = null;
                break;
            case "SG_" when _messages.Count == 0:
                throw keyword.Error("This signal belongs to no message. Put a BO_ line above it.");
            case "SG_" when _unknown is { } stranger:
                throw stranger.Error($"Expected BO_ here, as signals follow, but found {stranger}.");
            case "SG_":
                _messages[^1].Signals.Add(MessageParser.ReadSignal(cursor));
                break;
            case var word when RemarkParser.Keywords.Contains(word):
                _remarks.Add(start);
                cursor.SkipStatement();
                break;
            case var word when Irrelevant.Contains(word):
                cursor.SkipStatement();
                break;
            default:
                _unknown ??= keyword;
                warnings.Add(keyword.Warning($"This is skipped, as {keyword} is no statement that Ingest reads."));
                cursor.SkipStatement();
                break;
        }
    }

    /// <summary><c>NS_</c> lists keywords with nothing after them, up to the first that starts a statement.</summary>
    private void SkipKeywordList()
    {
        cursor.Accept(":");
        while (cursor.Current.IsWord && IsListed(next: cursor.Peek(1)))
        {
            cursor.Take();
        }

        static bool IsListed(Token next) => next.StartsLine || next.IsKeyword();
    }
}
