using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;

namespace Ingest.Commands.Inspect;

/// <summary>
/// One line of JSON for each record, and nothing of the header. A record that failed halfway goes to standard error.
/// </summary>
internal sealed class JsonLinesView : ITreeView, IDisposable
{
    private readonly HeldText _line;
    private readonly TextWriter _output;
    private readonly TextWriter _error;
    private readonly JsonView _json;
    private bool _isInRecord;
    private bool _hasValues;

    public JsonLinesView(Interpreter interpreter, TextWriter output, TextWriter error)
    {
        _output = output;
        _error = error;
        _line = new HeldText(output);
        _json = new JsonView(interpreter, _line, isIndented: false);
    }

    public bool RepeatsNodes => _isInRecord;

    public void Open(TreeEntry entry)
    {
        _isInRecord |= entry.IsRecord;
        if (_isInRecord)
        {
            _json.Open(entry);
        }
    }

    public void Leaf(TreeEntry entry)
    {
        if (_isInRecord || entry.IsRecord)
        {
            _hasValues |= entry.Place?.Field.Id is not null;
            _json.Leaf(entry);
            EndLine(entry, isWhole: true);
        }
    }

    public void Close(TreeEntry entry, bool isWhole)
    {
        if (_isInRecord)
        {
            _json.Close(entry, isWhole);
            EndLine(entry, isWhole);
        }
    }

    public void Dispose()
    {
        _json.Dispose();
        _line.Dispose();
    }

    private void EndLine(TreeEntry entry, bool isWhole)
    {
        if (!entry.IsRecord)
        {
            return;
        }

        _isInRecord = false;
        if (isWhole)
        {
            _line.MoveTo(_output);
        }
        else if (_hasValues)
        {
            _output.Flush();
            _error.Write("Decoded so far: ");
            _line.MoveTo(_error);
        }
        else
        {
            _line.MoveTo(TextWriter.Null);
        }

        _hasValues = false;
    }
}
