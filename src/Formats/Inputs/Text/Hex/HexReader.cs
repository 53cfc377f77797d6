using System.Buffers;
using System.Text.RegularExpressions;
using Ingest.Parsers.Inputs;
using static Ingest.Formats.Inputs.Text.Hex.LinePatterns;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Finds the data on each line of a hex text: plain digits, a dump, an array or a terminal's log.</summary>
internal sealed partial class HexReader(IInputBytes text, MessageIndex? messages, bool isGrowing)
    : TextFormReader(text, "hex", messages, isGrowing)
{
    /// <summary>No time, date or comment consists of these alone.</summary>
    private static readonly SearchValues<char> OnlyInData = SearchValues.Create("0123456789abcdefABCDEF \t,xX\\");

    private readonly DumpRow _row = new();
    private readonly BlockComments _comments = new();
    private HexDigits _digits = null!;
    private SourceArrays _arrays = null!;
    private DumpReader? _dump;

    /// <summary>The place to report if the text turns out to have no data at all.</summary>
    private (long Line, int Column)? _firstRemark;

    /// <summary>Known once reading has begun.</summary>
    public HexForm Form { get; private set; } = new();

    protected override bool IsInsideMessage => _dump is not null || _arrays.IsOpen;

    private bool IsBeforeData => Output.Position == 0;

    /// <summary>As in "[01 a2 ff]" and "[01][a2]": no language's array, but hex in brackets.</summary>
    [GeneratedRegex(@"^(?: [\[{(<] \s* (?:[0-9a-f]{2}[\s:-]*)+ [\]})>] \s* )+ $", FreeSpacing)]
    private static partial Regex BracketedHex { get; }

    /// <summary>More digits than an offset or a time starts with.</summary>
    [GeneratedRegex(@"^\s*(?: (?:[0-9a-f]{2}[ ]){3} | [0-9a-f]{20} )", FreeSpacing)]
    private static partial Regex StartOfData { get; }

    [GeneratedRegex(@"^\d{1,4} (?: [-:/.]\d{0,2} )* (?: [ T]\d{0,2}(?::\d{0,2})* (?<=[-/.].*) )? $", FreeSpacing)]
    private static partial Regex StartOfTime { get; }

    protected override void Survey(ReadOnlySpan<char> start)
    {
        Form = HexSurvey.Of(start, endsInsideLine: IsGrowing || !Lines.IsExhausted);
        _digits = new HexDigits(Output);
        _arrays = new SourceArrays(Output);
        _dump = Form.Dump is { } dump ? new DumpReader(dump, Output) : null;
        if (Form.Doubt is { } doubt)
        {
            Refuse(doubt.Line, doubt.Column, doubt.Cause);
        }
    }

    protected override TextMistake? Read(Span<char> line)
    {
        var isAllData = Form.IsPlain && !_comments.IsOpen && !_arrays.IsOpen && !line.ContainsAnyExcept(OnlyInData);
        if (isAllData || Lines.EarlierCharacters > 0)
        {
            return ReadDigits(line, start: 0);
        }

        line = TextCharacters.Clean(line);
        var prefix = LogPrefix.Of(line, Form);
        var mistake = _dump is null
            ? ReadWithoutOffset(line, prefix)
            : _dump.Read(line, prefix.Length, isUnfinished: Lines.End == LineEnd.EndOfText);
        if (mistake is null && IsBeforeData && prefix.IsPresent)
        {
            _firstRemark ??= (Lines.Number, Column: 1);
        }

        return mistake;
    }

    protected override bool IsSafeUnfinished(ReadOnlySpan<char> line)
    {
        var isKnownToBeData = !IsBeforeData || StartOfData.IsMatch(line);
        var isOnlyDigits = Remarks.IsAllHex(line) && !line.Contains(':');
        return Form.IsPlain && !_arrays.IsOpen && isKnownToBeData && isOnlyDigits;
    }

    protected override string? Finish()
    {
        if (_dump is not null)
        {
            return _dump.Finish(IsGrowing);
        }

        if (IsBeforeData && _firstRemark is { } remark)
        {
            Refuse(remark.Line, remark.Column, "this is not hex, and no line has any data");
        }

        if (_arrays.IsOpen)
        {
            return "an array";
        }

        if (_comments.IsOpen)
        {
            return "a comment";
        }

        return _digits.IsInsideByte ? "a byte" : null;
    }

    protected override void Recover()
    {
        _digits = new HexDigits(Output);
        _arrays.Recover();
        _dump?.Recover();
    }

    private static bool IsHexInBrackets(ReadOnlySpan<char> text) =>
        text is ['[' or '{' or '(' or '<', ..] && BracketedHex.IsMatch(text);

    private static void BlankBrackets(Span<char> text)
    {
        foreach (var bracket in "[]{}()<>")
        {
            text.Replace(bracket, ' ');
        }
    }

    private TextMistake? ReadWithoutOffset(Span<char> line, LogPrefix prefix)
    {
        line = WithoutTextColumn(line, prefix.Length);
        _comments.Blank(line);
        if (_arrays.IsOpen)
        {
            return _arrays.Read(line, TextCharacters.AfterBlanks(line, from: 0));
        }

        var start = TextCharacters.AfterBlanks(line, prefix.Length);
        var body = line[start..];
        if (IsHexInBrackets(body))
        {
            BlankBrackets(body);
        }
        else if (!Remarks.IsAllHex(body) && SourceArrays.FindItems(line, start) is { } items)
        {
            return _arrays.Read(line, items);
        }

        var end = start + WithoutEnding(body).Length;
        return ReadDataOrRemark(line[..end], start, prefix);
    }

    private TextMistake? ReadDataOrRemark(ReadOnlySpan<char> line, int start, LogPrefix prefix)
    {
        var data = line[start..];
        if (data.IsEmpty)
        {
            return null;
        }

        if (Remarks.IsAllHex(data))
        {
            return FindPieceOfTime(data, prefix, start) ?? ReadDigits(line, start);
        }

        if (Remarks.IsRemark(data, IsBeforeData, isInLog: Form.IsLog || prefix.IsPresent))
        {
            _firstRemark ??= (Lines.Number, Column: start + 1);
            return null;
        }

        return ExplainMistake(line, start);
    }

    private Span<char> WithoutTextColumn(Span<char> line, int start)
    {
        if (!Form.HasTextColumn)
        {
            return line;
        }

        _row.Parse(line, start);
        var hasText = _row.CutAtText(line, mayTouch: false);
        return hasText ? line[.._row.End] : line;
    }

    /// <summary>Drops a comment, a count of bytes and a time that follow the data.</summary>
    private ReadOnlySpan<char> WithoutEnding(ReadOnlySpan<char> body)
    {
        var data = body[..Remarks.CommentStart(body, Form.HasSemicolonComments)];
        data = data[..Remarks.TrailingCount.StartIn(data)];
        return Form.HasTrailingClocks ? data[..Remarks.TrailingClockStart(data)] : data;
    }

    /// <summary>A line that was cut in its time, or joined to the next, has digits that are not data.</summary>
    private TextMistake? FindPieceOfTime(ReadOnlySpan<char> data, LogPrefix prefix, int start)
    {
        const string Cause = "this looks like a piece of a time, so the line is cut or joined to another";
        if (!Form.IsLog)
        {
            return null;
        }

        var colon = data.IndexOf(':');
        if (colon >= 0 && !Form.HasColonsInData)
        {
            return new TextMistake(start + colon, Cause, MayBeCut: true);
        }

        var isCut = Form.IsAllPrefixed && !prefix.IsPresent && StartOfTime.IsMatch(data.TrimEnd());
        return isCut ? new TextMistake(start, Cause, MayBeCut: true) : null;
    }

    private TextMistake? ExplainMistake(ReadOnlySpan<char> line, int start)
    {
        const string RepeatWithoutOffsets =
            "'*' stands for repeated lines, and with no offsets it is not known how many; make the dump with -v";

        if (line[start..].TrimEnd() is "*")
        {
            return new TextMistake(start, RepeatWithoutOffsets);
        }

        // Digits before a word or a point may be a time or a count, and are then no data.
        var before = Output.Position;
        var mistake = _digits.Read(line, start);
        if (Remarks.HasWord(line[start..]) || line[start..].ContainsAny(".|/["))
        {
            Output.Withdraw(before);
        }

        return mistake;
    }

    private TextMistake? ReadDigits(ReadOnlySpan<char> line, int start)
    {
        var isLineEnded = Lines.End == LineEnd.Break || (HasMessages && Lines.End == LineEnd.EndOfText);
        var mayWrap = !HasMessages && !Form.IsLog;
        var mistake = _digits.Read(line, start);
        if (mistake is not null || !isLineEnded)
        {
            return mistake;
        }

        return _digits.EndLine(line.Length, mayWrap);
    }
}
