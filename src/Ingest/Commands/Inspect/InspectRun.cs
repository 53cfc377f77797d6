using Ingest.Basics;
using Ingest.Formats.Inputs;
using Ingest.Formats.Recognising;
using Ingest.Output;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Settings.Groups;

namespace Ingest.Commands.Inspect;

/// <summary>One run of <c>inspect</c>: it opens the input, and words how reading ended.</summary>
internal sealed class InspectRun
{
    private readonly CommandContext _context;
    private readonly string _path;
    private readonly long _maxRecords;
    private readonly Layout _layout;
    private readonly Interpreter _interpreter;
    private readonly Inspection _inspection;

    public InspectRun(CommandContext context, string path, long maxRecords)
    {
        (_context, _path, _maxRecords) = (context, path, maxRecords);
        _layout = context.ReadLayout();
        _interpreter = new Interpreter(LimitSettings.ToLimits(context.Settings));
        _inspection = new Inspection(
            _layout,
            RecordStream.Find(_layout, context.Get(LayoutSettings.Type), _interpreter.Limits.Names),
            _interpreter,
            maxRecords
        );
    }

    private bool HasPositionedFields =>
        _layout.Types.SelectMany(type => type.Fields).Any(each => each.Kind == FieldKind.ReadInstance);

    public void Show(string format)
    {
        var (values, ink) = (
            new ValueText(_interpreter),
            new Ink(_context.Surroundings.OutTerminal is { HasColour: true })
        );
        ITreeView view = format switch
        {
            "json" => new JsonView(_interpreter, _context.Out, isIndented: true),
            "jsonl" => new JsonLinesView(_interpreter, _context.Out, _context.Error),
            "hex" => new HexView(values, _context.Out, ink),
            _ => new TableView(values, _context.Out, ink),
        };
        using var resources = view as IDisposable;
        Read(top =>
        {
            _inspection.Show(top, view);
            if (view is TableView or HexView)
            {
                _context.Out.Flush();
                NoteWhatIsLeft(top.Stream);
            }
        });
    }

    public void Evaluate(IEnumerable<string> texts)
    {
        List<Expr> expressions =
        [
            .. texts.Select(text => _layout.Expressions.Read(text, _inspection.ExpressionScope, "--eval")),
        ];
        if (expressions.Mentions().FirstOrDefault(field => field.RevealsSecret()) is { } secret)
        {
            throw new UsageException($"--eval cannot use '{secret.Name}', as it would show a secret parameter.");
        }

        using var view = new JsonView(_interpreter, _context.Out, isIndented: false);
        Read(top => _inspection.Evaluate(top, expressions, view));
    }

    private void Read(Action<Node> inspect)
    {
        var arguments = Parameters.Bind(_inspection.Top, _context.Get(LayoutSettings.Param), _interpreter.Limits.Names);
        using var input = Open();
        if (input.IsRefused)
        {
            throw new WrongInputException($"{_path}: {input.Problem!.Message}");
        }

        _inspection.Messages = input.Messages;
        var records = RecordStream.Find(_layout, _context.Get(LayoutSettings.Type), _interpreter.Limits.Names);
        if (input.Messages is not null && records.Kind == StreamKind.WholeInput)
        {
            _context.Notify($"The layout repeats nothing, so add --type {_layout.Id} to see a record for each line.");
        }

        try
        {
            inspect(_interpreter.Begin(_inspection.Top, new ByteStream(new PagedSource(input)), arguments));
        }
        catch (DataException) when (input.Read(0, new byte[1]) == 0 && input.Problem is null)
        {
            _context.Notify($"{_path} is empty.");
        }
        catch (DataException failure)
        {
            _context.Out.Flush();
            var dump = failure.Path is null ? "" : FailureDump.Of(failure, input);
            throw new WrongInputException($"{_path}: {input.Explain(failure.Message)}{dump}");
        }

        if (!_inspection.IsCutShort && input.Problem is { } problem)
        {
            _context.Out.Flush();
            throw new WrongInputException($"{_path}: {problem.Message}");
        }
    }

    private Input Open()
    {
        var signs = new LayoutSigns(
            _layout,
            RecordStream.Find(_layout, _context.Get(LayoutSettings.Type), _interpreter.Limits.Names)
        );
        var options = InputSettings.ToOptions(_context.Settings, signs, needsRandomAccess: HasPositionedFields);
        return _path == Input.StandardInputPath ? Input.Open(_context.Surroundings.OpenInput(), options)
            : Directory.Exists(_path) ? throw new UsageException($"'{_path}' is a folder; inspect takes one file.")
            : File.Exists(_path) ? Input.Open(_path, options)
            : throw new UsageException($"The input '{_path}' does not exist.");
    }

    private void NoteWhatIsLeft(ByteStream stream)
    {
        if (_inspection.IsCutShort)
        {
            _context.Notify($"Stopped after {Quantity.Count(_maxRecords, "record")}; --limit shows more.");
        }
        else if (!HasPositionedFields && !stream.Peek(1).IsEmpty)
        {
            _context.Notify(
                $"The layout ends at byte {stream.Offset}, "
                    + $"and leaves {Quantity.Count(stream.Size - stream.Offset, "byte")} unread."
            );
        }
    }
}
