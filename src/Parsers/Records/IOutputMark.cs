namespace Ingest.Parsers.Records;

/// <summary>Remembers how full an output was, to take back a record that fails halfway.</summary>
internal interface IOutputMark
{
    void Set(RecordOutput output);

    /// <summary>Drops the records that were written since <see cref="Set"/>. Rejects stay.</summary>
    void RollBack(RecordOutput output);
}
