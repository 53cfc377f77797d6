using Ingest.Parsers.Model;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Interpreting;

/// <summary>
/// Runs the whole language, builds a tree that knows each field's bytes, and words every data error.
/// Each thread needs its own. Methods throw <see cref="DataException"/>.
/// </summary>
/// <remarks>This is the front of the objects that do the work. Start reading at <see cref="FieldReader"/>.</remarks>
internal sealed class Interpreter
{
    private readonly InterpreterState _state;
    private readonly FieldReader _fields;

    public Interpreter(Limits limits, ReadMode? mode = null)
    {
        _state = new InterpreterState(limits, mode ?? ReadMode.Default);
        _fields = new FieldReader(_state);
    }

    public Limits Limits => _state.Limits;

    /// <summary>About the memory that has been read into since the record started.</summary>
    public long HeldBytes => _state.Budget.HeldBytes;

    /// <summary>An error about a field that has been read, such as a value that its target cannot take.</summary>
    public static DataException FailAt(Place place, RejectKind kind, string cause)
    {
        var range = place.FindRange();
        range = range.Source.Origin ?? range;
        return new DataException(kind, cause, place.ToString(), range.Start, range.Length);
    }

    /// <summary>Reads in another mode until the result is disposed.</summary>
    public ModeScope Use(ReadMode mode) => new(_state, mode);

    /// <summary>
    /// Renews the allowances for items and inflated bytes. With a cursor, expressions that name its stream
    /// through another node, as <c>_root._io</c> does, get the cursor.
    /// </summary>
    public void StartRecord(ByteStream? cursor = null) => _state.StartRecord(cursor);

    /// <summary>What <see cref="UseState"/> was last given.</summary>
    public StateStore? RecordState { get; private set; }

    /// <summary>Has the record that was just started use and change this state, and not its header's.</summary>
    public void UseState(StateStore? store)
    {
        store?.DropPending();
        RecordState = store;
        _state.View = store is null ? null : new StateView(store.Layout, store);
    }

    /// <inheritdoc cref="StateWriter.Start"/>
    public void StartState(Node node, Field? field) => _fields.StateWriter.Start(node, field);

    /// <summary>Renews the allowances alone, to go through the present record once more.</summary>
    public void RenewBudget() => _state.Budget.Renew();

    /// <summary>Lets go of the last record, and of the memory that a rare large one took.</summary>
    public void Release() => _state.Release();

    /// <summary>A top-level node with nothing read yet. If reading fails, it holds what was decoded.</summary>
    public Node Begin(UserType type, ByteStream stream, IReadOnlyList<Value?> arguments) =>
        _fields.Nodes.Begin(new Node(type, stream, holder: null, parent: null), arguments);

    /// <inheritdoc cref="NodeReader.Enter"/>
    public Node Enter(Node node, Field field, ByteStream stream) => _fields.Nodes.Enter(node, field, stream);

    /// <inheritdoc cref="FieldReader.ReadSequence"/>
    public void ReadSequence(Node node) => _fields.ReadSequence(node);

    /// <inheritdoc cref="FieldReader.ReadField"/>
    public void ReadField(Node node, Field field) => _fields.ReadField(node, field);

    /// <inheritdoc cref="FieldReader.IsPresent"/>
    public bool IsPresent(Node node, Field field) => _fields.IsPresent(node, field);

    /// <inheritdoc cref="FieldReader.ReadItem"/>
    public Value? ReadItem(Place place, ByteStream stream, Action<Node>? begun = null) =>
        _fields.ReadItem(place, stream, begun);

    /// <inheritdoc cref="RepeatReader.ReadRecord"/>
    public Value? ReadRecord(Place place, ByteStream stream, out bool isLast) =>
        _fields.Repeats.ReadRecord(place, stream, out isLast);

    /// <inheritdoc cref="RepeatReader.ReadRecords"/>
    public void ReadRecords(Place first, long count, ByteStream stream, ArrayValue array, Action<Place> check) =>
        _fields.Repeats.ReadRecords(first, count, stream, array, check);

    /// <inheritdoc cref="RepeatReader.CountOf"/>
    public Int128 CountOf(Node node, Field field) => _fields.Repeats.CountOf(node, field);

    /// <inheritdoc cref="RepeatReader.IsLastItem"/>
    public bool IsLastItem(Place place, Value? item) => _fields.Repeats.IsLastItem(place, item);

    /// <inheritdoc cref="InstanceReader.Get"/>
    public Value? Get(Node node, Field field) => _fields.Instances.Get(node, field);

    /// <inheritdoc cref="InstanceReader.GetOrNull"/>
    public Value? GetOrNull(Node node, Field field, bool isLenient) =>
        _fields.Instances.GetOrNull(node, field, isLenient);

    /// <inheritdoc cref="InstanceReader.Locate"/>
    public ByteStream Locate(Node node, Field instance) => _fields.Instances.Locate(node, instance);

    /// <summary>Evaluates an expression as if it were written in the node's type.</summary>
    public Value? Evaluate(Expr expr, Node node) => _fields.Expressions.Evaluate(expr, new NameScope(node));

    /// <inheritdoc cref="Transcoder.Utf8"/>
    public ReadOnlyMemory<byte> Utf8(TextValue text) => _state.Transcoder.Utf8(text);

    /// <inheritdoc cref="Transcoder.TryUtf8"/>
    public ReadOnlyMemory<byte>? TryUtf8(TextValue text) => _state.Transcoder.TryUtf8(text);

    internal readonly struct ModeScope : IDisposable
    {
        private readonly InterpreterState _state;
        private readonly ReadMode _outer;

        public ModeScope(InterpreterState state, ReadMode mode)
        {
            _state = state;
            _outer = state.Mode;
            state.Mode = mode;
        }

        public void Dispose() => _state.Mode = _outer;
    }
}
