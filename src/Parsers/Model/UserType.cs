using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Model;

/// <summary>
/// Built-in types that the decoders read natively and that stand for one number, their <c>value</c>.
/// </summary>
internal enum Intrinsic
{
    None,
    VarIntLittle,
    VarIntBig,
}

/// <summary>A byte order that the data chooses. A null <see cref="Case"/> matches anything, and comes last.</summary>
internal sealed record EndianCase(Expr? Case, Endian Endian);

internal sealed record EndianSwitch(Expr On, IReadOnlyList<EndianCase> Cases);

/// <summary>The top of a layout file, or an entry of <c>types</c>.</summary>
internal sealed class UserType(string name, TextRange range, UserType? enclosing)
{
    public string Name { get; } = name;

    /// <summary>Where its name is written.</summary>
    public TextRange Range { get; } = range;

    public SourcePosition Position => Range.Start;

    /// <summary>The user's keys that start with '-', so that one with no effect can be pointed out.</summary>
    public IReadOnlyList<WrittenKey> WrittenKeys { get; set; } = [];

    /// <summary>The type whose <c>types</c> declares this one; null at the top of a file.</summary>
    public UserType? Enclosing { get; } = enclosing;

    /// <summary>The top of this type's file, which <c>_root</c> means inside it.</summary>
    public UserType TopLevel => Enclosing?.TopLevel ?? this;

    public string? Doc { get; set; }

    /// <summary>The <c>-table</c> key.</summary>
    public Naming Table { get; set; }

    /// <summary>The <c>-column</c> key, for the fields of this type that have none of their own.</summary>
    public Naming Column { get; set; }

    /// <summary>The <c>-empty-tables</c> key: whether its table, or at the top any, is made before a row.</summary>
    public bool? HasEmptyTables { get; set; }

    /// <summary>The <c>-known-by</c> key, at the top of a file: how the files that it reads start.</summary>
    public IReadOnlyList<FileMark> Marks { get; set; } = [];

    public Intrinsic Intrinsic { get; set; }

    /// <summary>Set only at the top of a file that has state.</summary>
    public LayoutState? State { get; set; }

    /// <summary>The <c>-set</c> key.</summary>
    public IReadOnlyList<StateUpdate> Updates { get; set; } = [];

    /// <summary>Reading it may change its file's state, by its own <c>-set</c> or that of a type inside it.</summary>
    public bool SetsState { get; set; }

    /// <summary>The <see cref="StateMoment"/>s at which its instances see state.</summary>
    public HashSet<int> StateMoments { get; } = [];

    /// <summary>
    /// Set only on the type that declares it; other types take the byte order of the node that reads them.
    /// </summary>
    public EndianSwitch? EndianSwitch { get; set; }

    /// <summary>
    /// Parameters, then the sequence, then instances. A field's <see cref="Field.Slot"/> is its index here.
    /// </summary>
    public List<Field> Fields { get; } = [];

    public Dictionary<string, UserType> Types { get; } = [];

    public Dictionary<string, EnumType> Enums { get; } = [];

    public IEnumerable<Field> Parameters => Fields.Where(member => member.Kind == FieldKind.Parameter);

    public IEnumerable<Field> Sequence => Fields.Where(member => member.Kind == FieldKind.Sequence);

    public IEnumerable<Field> Instances => Fields.Where(member => member.IsInstance);

    public Field? Find(string id) => Fields.Find(member => member.Id == id);

    public override string ToString() => Enclosing is null ? Name : $"{Enclosing}::{Name}";
}
