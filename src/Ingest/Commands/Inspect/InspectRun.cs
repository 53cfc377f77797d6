using Ingest.Basics;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Output;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Settings.Groups;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Mapping.Drafting;

namespace Ingest.Commands.Inspect;

/// <summary>One run of <c>inspect</c>: it opens the input, and words how reading ended.</summary>
internal sealed class InspectRun
{
    private readonly CommandContext _context;
    private readonly InspectedFile _file;
    private readonly string _path;
    private readonly RecordSelection _selection;
    private readonly Layout _layout;
    private readonly ReadOptions _options;
    private readonly RecordStream _records;
    private readonly Interpreter _interpreter;

    public InspectRun(CommandContext context, InspectedFile file, Layout layout, RecordSelection selection)
    {
        _context = context;
        _file = file;
        _path = file.Path;
        _selection = selection;
        _layout = layout;
        _options = LayoutSettings.ToReadOptions(file.Settings);
        _records = RecordStream.Find(_layout, _options.BareType, _options.Limits.Names);
        _interpreter = new Interpreter(_options.Limits);
    }

    public string? OffsetAsTyped { get; init; }

    private bool HasPositionedFields =>
        _layout.Types.SelectMany(type => type.Fields).Any(each => each.Kind == FieldKind.ReadInstance);

    public void Show(string format)
    {
        var view = CreateView(format);
        using var resources = view as IDisposable;
        Run(new TreeGoal(_layout, _records, _interpreter, view), view as IViewForPeople);
    }

    public void Evaluate(IEnumerable<string> texts)
    {
        var scope = ExpressionGoal.ScopeOf(_layout, _records);
        var expressions = texts.Select(text => _layout.Expressions.Read(text, scope, "--eval")).ToList();
        if (expressions.Mentions().FirstOrDefault(field => field.RevealsSecret()) is { } secret)
        {
            throw new UsageException($"--eval cannot use '{secret.Name}', as it would show a secret parameter.");
        }

        using var view = new JsonView(_interpreter, _context.Out, isIndented: false);
        Run(new ExpressionGoal(_layout, _records, _interpreter, expressions, view), viewForPeople: null);
    }

    private ITreeView CreateView(string format)
    {
        var values = new ValueText(_interpreter);
        var ink = new Ink(_context.Surroundings.OutTerminal is { HasColour: true });
        return format switch
        {
            "json" => new JsonView(_interpreter, _context.Out, isIndented: true),
            "jsonl" => new JsonLinesView(_interpreter, _context.Out, _context.Error),
            "hex" => new HexView(values, _context.Out, ink),
            _ => new TableView(values, _context.Out, ink),
        };
    }

    private void Run(InspectionGoal goal, IViewForPeople? viewForPeople)
    {
        var inspection = new Inspection(_layout, _records, _options, _interpreter, goal, FindStoredFields());
        if (_selection.StartOffset > 0 && !inspection.ReadsFrames)
        {
            throw new UsageException(
                $"--offset finds a record by one of its bytes, but {WhyNoFrames()}. Leave it out."
            );
        }

        using var input = Open();
        if (input.IsRefused)
        {
            throw new WrongInputException($"{_path}: {input.Problem!.Message}");
        }

        if (input.Messages is not null && _records.Kind == StreamKind.WholeInput)
        {
            _context.Notify($"The layout repeats nothing, so add --type {_layout.Id} to see a record for each line.");
        }

        using var remainsAsJson = new JsonLinesView(_interpreter, _context.Out, _context.Error);
        var damage = new DamageReport(_context, _path, input, (ITreeView?)viewForPeople ?? remainsAsJson);
        var end = inspection.Run(input, _selection, damage);
        _context.Out.Flush();
        if (end.IsOffsetPastEnd)
        {
            throw PastEnd(input);
        }

        if (input.Read(0, new byte[1]) == 0 && input.Problem is null)
        {
            _context.Notify($"{_path} is empty.");
            return;
        }

        NoteWhatIsLeft(end, input, isForPeople: viewForPeople is not null);
        damage.ThrowIfAny(end);
    }

    /// <summary>Null for a layout that cannot be mapped to tables, which can be inspected all the same.</summary>
    private IReadOnlySet<Field>? FindStoredFields()
    {
        try
        {
            return TableMapper.Map(_layout, _records, MappingOptions.ForFiles).StoredFields;
        }
        catch (DiagnosticException)
        {
            return null;
        }
    }

    private string WhyNoFrames() =>
        _records.Kind == StreamKind.WholeInput
            ? "this layout has no records: it reads the whole input as one"
            : $"the records of '{_records.Field.Name}' are not read one by one from the input here";

    private Exception PastEnd(Input input)
    {
        var offset = _selection.StartOffset;
        var size = Quantity.Count(input.Length, "byte");
        var problem =
            offset >= input.Length
                ? $"--offset {OffsetAsTyped} is past the end of {_path}, which has {size}"
                : $"No record of {_path} holds or follows byte {offset}; it has {size}";
        return input.Problem is { } cause
            ? new WrongInputException($"{problem}: {cause.Message}")
            : new UsageException($"{problem}. Give a smaller offset.");
    }

    private Input Open()
    {
        var signs = new LayoutSigns(_layout, _records);
        var options = InputSettings.ToOptions(_context.Settings, signs, needsRandomAccess: HasPositionedFields);
        return _file.Open(options);
    }

    private void NoteWhatIsLeft(InspectionEnd end, Input input, bool isForPeople)
    {
        if (end.IsCutShort)
        {
            if (isForPeople)
            {
                var shown = Quantity.Count(_selection.MaxRecords, "record");
                _context.Notify($"Stopped after {shown}; --limit shows more.");
            }

            return;
        }

        // Where instances point into the input, the bytes after the sequence may be theirs.
        var mattersIfUnread = end.RejectsRest || (isForPeople && !HasPositionedFields);
        if (mattersIfUnread && end.LayoutEnd is { } offset && input.Read(offset, new byte[1]) > 0)
        {
            var unread = Quantity.Count(input.Length - offset, "byte");
            var warning = end.RejectsRest ? " A load rejects what is unread." : "";
            _context.Notify($"The layout ends at byte {offset}, and leaves {unread} unread.{warning}");
        }
    }
}
