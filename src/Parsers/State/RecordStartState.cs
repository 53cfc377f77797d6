namespace Ingest.Parsers.State;

/// <summary>
/// The bytes of a store's state at the start of its present record, for a target that keeps them with the record. It
/// allocates only when a map has changed.
/// </summary>
internal sealed class RecordStartState(StateStore store)
{
    /// <summary>They are kept with each of many records, so larger state is left out.</summary>
    public const int MaxBytes = 256;

    [ThreadStatic]
    private static BinaryWriter? _writer;

    private readonly VariableSnapshot[] _variables = new VariableSnapshot[store.Layout.Variables.Count];

    /// <summary>They are in the <see cref="SnapshotFormat"/>, and good until the next call.</summary>
    /// <returns>No bytes if the state is too large.</returns>
    public ReadOnlySpan<byte> Encode()
    {
        var entryCount = 0;
        for (var slot = 0; slot < _variables.Length; slot++)
        {
            _variables[slot] = store.AtRecordStart(slot);
            entryCount += _variables[slot].Entries.Count;
        }

        // Each entry takes some bytes, so a large map need not be written to be found too large.
        if (entryCount > MaxBytes / 2)
        {
            return [];
        }

        _writer ??= new BinaryWriter(new MemoryStream());
        var bytes = (MemoryStream)_writer.BaseStream;
        bytes.SetLength(0);
        SnapshotFormat.Write(store.Layout.RulesHash, _variables, _writer);
        return bytes.Length <= MaxBytes ? bytes.GetBuffer().AsSpan(0, (int)bytes.Length) : [];
    }
}
