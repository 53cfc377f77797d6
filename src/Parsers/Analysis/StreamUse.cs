using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

/// <summary>What reading a layout asks of its input, beyond reading it once from start to end.</summary>
internal sealed class StreamUse
{
    private readonly RecordStream _records;
    private readonly IReadOnlySet<Field> _stored;
    private readonly HashSet<UserType> _recordTypes;
    private readonly HashSet<Visit> _visited = [];
    private bool _usesPosition;

    /// <param name="stored">The fields that the caller keeps. The instances among them are read too.</param>
    public StreamUse(RecordStream records, IReadOnlySet<Field> stored)
    {
        _records = records;
        _stored = stored;
        _recordTypes = LayoutWalk.Closure(records.Field.UserTypes(), TypesReadBy);

        var isDeclared = records.Kind == StreamKind.Declared;
        InRecord = LayoutWalk.Closure([records.Field], NeededInRecord);
        Live = isDeclared ? FindLive() : InRecord;
        HeaderField = FindHeaderField();
        Embedding = FindEmbedding();
        KeptFor = isDeclared ? FindKeeper() : null;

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

    /// <summary>For records in blocks: they use the size of their stream, or positions in it.</summary>
    public bool RecordsUseStream => UsesInputSize || _usesPosition || SeeksFor is not null;

    /// <summary>Instances read the input at places of their own, so bytes after the sequence are not stray.</summary>
    public bool HasPositionedParts { get; private set; }

    private IEnumerable<Field> Path => _records.Containers.Append(_records.Field);

    private static IEnumerable<UserType> TypesReadBy(UserType type) => type.Fields.SelectMany(LayoutWalk.UserTypes);

    private static bool ChangesBytes(Field container) =>
        container.Reading.SharedWindow()
            is { Process: not null }
                or { Terminator: not null }
                or { PadRight: not null }
                or { IsZeroPadded: true };

    private IEnumerable<Field> NeededBy(Field field) =>
        field.Expressions().Mentions().Concat(field.UserTypes().SelectMany(NeededIn));

    private IEnumerable<Field> NeededIn(UserType type)
    {
        var read = type.Fields.Where(field => field.Kind == FieldKind.Sequence || _stored.Contains(field));
        return read.Concat(type.OwnExpressions().Mentions());
    }

    /// <summary>What a record mentions in the header is already read, so only its computed fields lead on.</summary>
    private IEnumerable<Field> NeededInRecord(Field field)
    {
        var isAlreadyRead = field != _records.Field && field.Value is null && IsOutside(field);
        return isAlreadyRead ? [] : NeededBy(field);
    }

    private HashSet<Field> FindLive() => LayoutWalk.Closure([.. NeededIn(_records.Top), .. Path], NeededBy);

    private Field? FindHeaderField()
    {
        var used = InRecord.Concat(_records.Top.EndianExpressions().Mentions());
        return used.FirstOrDefault(field => field != _records.Field && field.Reading is not null && IsOutside(field));
    }

    private Field? FindEmbedding() =>
        _records.Containers.FirstOrDefault(ChangesBytes)
        ?? Path.FirstOrDefault(step => step.Io is not null || (step.IsInstance && step.Pos is null));

    private Field? FindKeeper()
    {
        var footer = Path.Where(step => !step.IsInstance)
            .SelectMany(step => step.Owner.Sequence.Where(field => field.Slot > step.Slot))
            .ToHashSet();
        return Embedding
            ?? Live.FirstOrDefault(field => field.Expressions().Mentions().Contains(_records.Field))
            ?? InRecord.FirstOrDefault(footer.Contains);
    }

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
            NoteSizes(visit.Type.OwnExpressions(), visit);

            // Nothing in a payload can reach beyond its bytes.
            foreach (var field in visit.Type.Fields.Where(field => Live.Contains(field) && !field.ReadsPayload))
            {
                Walk(field, visit);
            }
        }
    }

    private void Walk(Field field, Visit visit)
    {
        NoteSizes(field.Expressions(), visit);
        var isOpen = field.Io is null ? visit.IsOpen : IsOpenStream(field.Io, visit);
        if (isOpen && field.Kind == FieldKind.ReadInstance)
        {
            HasPositionedParts = true;
            if (visit.IsInRecord)
            {
                SeeksFor ??= field;
            }
        }

        var isOnPath = _records.Containers.Contains(field);
        foreach (var reading in field.Reading.Alternatives())
        {
            var window = reading.SharedWindow();
            UsesInputSize |= isOpen && window is { SizeToEnd: true } && !isOnPath;
            if (reading is UserReading user)
            {
                var inner = new Visit(
                    user.Type,
                    IsOpen: isOpen && (window is null || isOnPath),
                    IsParentOpen: visit.IsOpen || user.Parent is not null,
                    IsInRecord: visit.IsInRecord || field == _records.Field
                );
                Walk(inner);
            }
        }
    }

    private void NoteSizes(IEnumerable<Expr> expressions, Visit visit)
    {
        var calls = expressions.SelectMany(LayoutWalk.Parts).OfType<Call>();
        UsesInputSize |= calls.Any(call => call.Method == Method.StreamSize && IsOpenStream(call.Target, visit));
        _usesPosition |= calls.Any(call => call.Method == Method.StreamPosition && IsOpenStream(call.Target, visit));
    }

    private bool IsOpenStream(Expr stream, Visit visit) => stream is not StreamOf io || IsOpen(io.Target, visit);

    /// <summary>Whether a node's stream may be the input's, or the header's. True where that is not known.</summary>
    private bool IsOpen(Expr node, Visit visit) =>
        node switch
        {
            Self => visit.IsOpen,
            ParentOf { Target: Self } => visit.IsParentOpen,
            RootOf when _records.Kind == StreamKind.WholeInput => false,
            Cast cast => IsOpen(cast.Operand, visit),
            Member { Field: { Reading: not null, Io: null } } member => IsOpenMember(member, visit),
            _ => _records.Kind != StreamKind.WholeInput,
        };

    private bool IsOpenMember(Member member, Visit visit)
    {
        if (member.Field.Reading.SharedWindow() is null)
        {
            return IsOpen(member.Target, visit);
        }

        if (_records.Containers.Contains(member.Field))
        {
            return true;
        }

        return visit.IsInRecord && member.Target is not Self && IsOpen(member.Target, visit);
    }

    /// <summary>A type as it is reached. An open stream is one that reaches beyond the record.</summary>
    private readonly record struct Visit(UserType Type, bool IsOpen, bool IsParentOpen, bool IsInRecord);
}
