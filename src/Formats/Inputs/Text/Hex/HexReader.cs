using System.Buffers;
using System.Text.RegularExpressions;
using Ingest.Parsers.Inputs;
using static Ingest.Formats.Inputs.Text.Hex.LogPrefix;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Finds the data on each line of a hex text: plain digits, a dump, an array or a terminal's log.</summary>
internal sealed partial class HexReader(IInputBytes text, MessageIndex? messages, bool isGrowing)
    : TextFormReader(text, "hex", messages, isGrowing)
{
    /// <summary>No time, date or comment consists of these alone.</summary>
    private static readonly SearchValues<char> OnlyInData = SearchValues.Create("0123456789abcdefABCDEF \t,xX\\");

    private readonly DumpRow _row = new();
    private HexDigits _digits = null!;
    private SourceArrays _arrays = null!;
    private DumpReader? _dump;
    private bool _isInBlockComment;
    private (long Line, int Column)? _firstRemark;

    /// <summary>Known once reading has begun.</summary>
    public HexForm Form { get; private set; } = new();

    protected override bool IsInsideMessage => _dump is not null || _arrays.IsOpen;

    /// <summary>Too much to be the start of an offset or a time.</summary>
    [GeneratedRegex(@"^\s*(?: (?:[0-9a-f]{2}[ ]){3} | [0-9a-f]{20} )", Readable)]
    private static partial Regex StartOfData { get; }

    [GeneratedRegex(@"^\d{1,4} (?: [-:/.]\d{0,2} )* (?: [ T]\d{0,2}(?::\d{0,2})* (?<=[-/.].*) )? $", Readable)]
    private static partial Regex StartOfTime { get; }

    protected override void Survey(ReadOnlySpan<char> start)
    {
        Form = HexSurvey.Of(start, endsInsideLine: IsGrowing || !Lines.IsExhausted);
        _digits = new HexDigits(Output);
        _arrays = new SourceArrays(Output);
        _dump = Form.Dump is { } dump ? new DumpReader(dump, Output) : null;
        if (Form.Doubt is var (line, mistake))
        {
            Refuse(line, mistake.Index + 1, mistake.Cause);
        }
    }

    protected override TextMistake? Read(Span<char> line)
    {
        var isAllData = Form.IsPlain && !_isInBlockComment && !_arrays.IsOpen && !line.ContainsAnyExcept(OnlyInData);
        if (isAllData || Lines.EarlierCharacters > 0)
        {
            return ReadDigits(line, 0);
        }

        line = TextCharacters.Clean(line);
        var prefix = LogPrefix.Of(line, Form);
        var mistake = _dump is null
            ? ReadWithoutOffset(line, prefix)
            : _dump.Read(line, prefix.Length, Lines.End == LineEnd.EndOfText);
        if (mistake is null && Output.Position == 0 && prefix.IsPresent)
        {
            _firstRemark ??= (Lines.Number, 0);
        }

        return mistake;
    }

    protected override bool IsSafeUnfinished(ReadOnlySpan<char> line)
    {
        var isKnownToBeData = Output.Position > 0 || StartOfData.IsMatch(line);
        return Form.IsPlain && !_arrays.IsOpen && isKnownToBeData && Remarks.IsAllHex(line) && !line.Contains(':');
    }

    protected override string? Finish()
    {
        if (_dump is not null)
        {
            return _dump.Finish(IsGrowing);
        }

        if (Output.Position == 0 && _firstRemark is var (line, column))
        {
            Refuse(line, column + 1, "this is not hex, and no line has any data");
        }

        if (_arrays.IsOpen || _isInBlockComment)
        {
            return _arrays.IsOpen ? "an array" : "a comment";
        }

        return _digits.IsInsideByte ? "a byte" : null;
    }

    protected override void Recover()
    {
        _digits = new HexDigits(Output);
        _arrays.Recover();
        _dump?.Recover();
    }

    private TextMistake? ReadWithoutOffset(Span<char> line, LogPrefix prefix)
    {
        line = WithoutTextColumn(line, prefix.Length);
        BlankBlockComments(line);
        var start = TextCharacters.AfterBlanks(line, _arrays.IsOpen ? 0 : prefix.Length);
        var body = line[start..];
        if (!_arrays.IsOpen && body is ['[' or '{' or '(' or '<', ..] && SourceArrays.BracketedHex.IsMatch(body))
        {
            foreach (var bracket in "[]{}()<>")
            {
                body.Replace(bracket, ' ');
            }
        }
        else if ((_arrays.IsOpen || !Remarks.IsAllHex(body)) && _arrays.FindItems(line, start) is { } items)
        {
            return _arrays.Read(line, items);
        }

        var data = WithoutEnding(body);
        if (data.IsEmpty)
        {
            return null;
        }

        if (Remarks.IsAllHex(data))
        {
            return FindPieceOfTime(data, prefix, start) ?? ReadDigits(line[..(start + data.Length)], start);
        }

        if (Remarks.IsRemark(data, isBeforeData: Output.Position == 0, Form.IsLog || prefix.IsPresent))
        {
            _firstRemark ??= (Lines.Number, start);
            return null;
        }

        return ExplainMistake(line[..(start + data.Length)], start);
    }

    private Span<char> WithoutTextColumn(Span<char> line, int start)
    {
        if (!Form.HasTextColumn)
        {
            return line;
        }

        _row.Parse(line, start);
        return _row.CutAtText(line, mayTouch: false) ? line[.._row.End] : line;
    }

    private ReadOnlySpan<char> WithoutEnding(ReadOnlySpan<char> body)
    {
        var data = body[..Remarks.CommentStart(body, Form.HasSemicolonComments)];
        data = data[..Remarks.TrailingCount.StartIn(data)];
        return Form.HasTrailingClocks ? data[..Remarks.TrailingClockStart(data)] : data;
    }

    private void BlankBlockComments(Span<char> line)
    {
        while (true)
        {
            var start = _isInBlockComment ? 0 : line.IndexOf("/*");
            if (start < 0 || line[..start].ContainsAny('\'', '"', '#') || line[..start].IndexOf("//") >= 0)
            {
                return;
            }

            var close = line[start..].IndexOf("*/");
            _isInBlockComment = close < 0;
            if (_isInBlockComment)
            {
                line[start..].Fill(' ');
                return;
            }

            line.Slice(start, close + 2).Fill(' ');
            line = line[(start + close)..];
        }
    }

    /// <summary>A line that was cut in its time, or joined to the next, has digits that are not data.</summary>
    private TextMistake? FindPieceOfTime(ReadOnlySpan<char> data, LogPrefix prefix, int start)
    {
        const string Cause = "this looks like a piece of a time, so the line is cut or joined to another";
        if (!Form.IsLog)
        {
            return null;
        }

        if (!Form.HasColonsInData && data.IndexOf(':') is >= 0 and var colon)
        {
            return new TextMistake(start + colon, Cause, MayBeCut: true);
        }

        var isCut = Form.IsAllPrefixed && !prefix.IsPresent && StartOfTime.IsMatch(data.TrimEnd());
        return isCut ? new TextMistake(start, Cause, MayBeCut: true) : null;
    }

    private TextMistake? ExplainMistake(ReadOnlySpan<char> line, int start)
    {
        if (line[start..].TrimEnd() is "*")
        {
            return new TextMistake(
                start,
                "'*' stands for repeated lines, and with no offsets it is not known how "
                    + "many; make the dump with -v"
            );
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
        return _digits.Read(line, start) ?? (isLineEnded ? _digits.EndLine(line.Length, mayWrap) : null);
    }
}
