using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

/// <summary>What reading a layout asks of its input, beyond reading it once from start to end.</summary>
internal sealed class StreamUse
{
    private readonly RecordStream _records;
    private readonly HashSet<UserType> _recordTypes;
    private readonly HashSet<Visit> _visited = [];

    /// <param name="stored">The fields that tables hold, which makes instances among them be read.</param>
    public StreamUse(RecordStream records, IReadOnlySet<Field> stored)
    {
        _records = records;
        _recordTypes = LayoutWalk.Closure(records.Field.UserTypes(), type =>
            type.Fields.SelectMany(LayoutWalk.UserTypes)
        );
        IEnumerable<Field> Reached(Field field) =>
            field.Expressions().Mentions().Concat(field.UserTypes().SelectMany(Inside));
        IEnumerable<Field> Inside(UserType type) =>
            type
                .Fields.Where(field => field.Kind == FieldKind.Sequence || stored.Contains(field))
                .Concat(type.EndianExpressions().Mentions());

        // What a record mentions in the header has been read before it, so only computed fields lead further.
        var inRecord = LayoutWalk.Closure([records.Field], field =>
            field == records.Field || field.Value is not null || !IsOutside(field) ? Reached(field) : []
        );
        InRecord = inRecord;
        var isDeclared = records.Kind == StreamKind.Declared;
        Live = isDeclared
            ? LayoutWalk.Closure([.. Inside(records.Top), .. records.Containers, records.Field], Reached)
            : inRecord;
        HeaderField = inRecord
            .Concat(records.Top.EndianExpressions().Mentions())
            .FirstOrDefault(field => field != records.Field && field.Reading is not null && IsOutside(field));

        var path = records.Containers.Append(records.Field).ToList();
        var footer = path.Where(step => !step.IsInstance)
            .SelectMany(step => step.Owner.Sequence.Where(field => field.Slot > step.Slot))
            .ToHashSet();
        Embedding = records.Containers.FirstOrDefault(container =>
            container.Reading.SharedWindow() is { } window
            && (window.Process is not null || window.Terminator is not null || window.PadRight is not null)
        ) ?? path.Find(step => step.Io is not null || (step.IsInstance && step.Pos is null));
        KeptFor = !isDeclared
            ? null
            : Embedding
                ?? Live.FirstOrDefault(field => field.Expressions().Mentions().Contains(records.Field))
                ?? inRecord.FirstOrDefault(footer.Contains);

        var top = new Visit(records.Top, IsOpen: true, IsParentOpen: true, IsInRecord: false);
        if (isDeclared)
        {
            Walk(top);
        }
        else
        {
            Walk(records.Field, top);
        }
    }

    /// <summary>The fields that loading reads or computes.</summary>
    public IReadOnlySet<Field> Live { get; }

    /// <summary>The fields that a record reads or mentions, the header's among them.</summary>
    public IReadOnlySet<Field> InRecord { get; }

    /// <summary>A field of the header that records use, if there is one.</summary>
    public Field? HeaderField { get; }

    /// <summary>The field whose bytes are not the input's own, if the records lie inside one.</summary>
    public Field? Embedding { get; }

    /// <summary>The field that needs all records in memory at once, if one does.</summary>
    public Field? KeptFor { get; }

    /// <summary>The field of a record that reads outside the record, if one may.</summary>
    public Field? SeeksFor { get; private set; }

    public bool UsesInputSize { get; private set; }

    /// <summary>Instances read the input at places of their own, so bytes after the sequence are not stray.</summary>
    public bool HasPositionedParts { get; private set; }

    /// <summary>
    /// A field that no record reads, or one of the layout's top, which is the header's even where records contain that
    /// type too.
    /// </summary>
    private bool IsOutside(Field field) =>
        !_recordTypes.Contains(field.Owner)
        || (field.Owner == _records.Top && !_records.Field.UserTypes().Contains(field.Owner));

    private void Walk(Visit visit)
    {
        if (_visited.Add(visit))
        {
            NoteSizes(visit.Type.EndianExpressions(), visit);
            foreach (var field in visit.Type.Fields.Where(Live.Contains))
            {
                Walk(field, visit);
            }
        }
    }

    private void Walk(Field field, Visit visit)
    {
        NoteSizes(field.Expressions(), visit);
        var isOpen = field.Io is null ? visit.IsOpen : field.Io is not StreamOf io || IsOpen(io.Target, visit);
        if (isOpen && field.Kind == FieldKind.ReadInstance)
        {
            HasPositionedParts = true;
            SeeksFor ??= visit.IsInRecord ? field : null;
        }

        var isOnPath = _records.Containers.Contains(field);
        foreach (var reading in field.Reading.Alternatives())
        {
            var window = reading.SharedWindow();
            UsesInputSize |= isOpen && window is { SizeToEnd: true } && !isOnPath;
            if (reading is UserReading user)
            {
                Walk(
                    new Visit(
                        user.Type,
                        isOpen && (window is null || isOnPath),
                        visit.IsOpen || user.Parent is not null,
                        visit.IsInRecord || field == _records.Field
                    )
                );
            }
        }
    }

    private void NoteSizes(IEnumerable<Expr> expressions, Visit visit) =>
        UsesInputSize |= expressions
            .SelectMany(LayoutWalk.Parts)
            .Any(part =>
                part is Call { Method: Method.StreamSize } call
                && (call.Target is not StreamOf io || IsOpen(io.Target, visit))
            );

    /// <summary>Whether a node's stream may be the input's, or the header's. In doubt it may.</summary>
    private bool IsOpen(Expr node, Visit visit) =>
        node switch
        {
            Self => visit.IsOpen,
            ParentOf { Target: Self } => visit.IsParentOpen,
            RootOf when _records.Kind == StreamKind.WholeInput => false,
            Cast cast => IsOpen(cast.Operand, visit),
            Member { Field: { Reading: { } reading, Io: null } } member => reading.SharedWindow() is null
                ? IsOpen(member.Target, visit)
                : _records.Containers.Contains(member.Field)
                    || (visit.IsInRecord && member.Target is not Self && IsOpen(member.Target, visit)),
            _ => _records.Kind != StreamKind.WholeInput,
        };

    /// <summary>A type as it is reached. An open stream is one that reaches beyond the record.</summary>
    private readonly record struct Visit(UserType Type, bool IsOpen, bool IsParentOpen, bool IsInRecord);
}
