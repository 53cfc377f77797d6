using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Inspecting;

/// <summary>What an inspection shows of the tree that it reads.</summary>
internal abstract class InspectionGoal
{
    /// <summary>The instances that are read for each record, or for the header.</summary>
    public abstract IReadOnlySet<Field> WantedFields { get; }

    /// <summary>The view that is taken through the tree as it is read; null if there is none.</summary>
    public virtual ITreeView? TreeView => null;

    /// <summary>Whether <see cref="Finish"/> needs the good records in their array.</summary>
    public virtual bool KeepsRecords => false;

    /// <summary>Does all that may fail for a record, and returns what shows it.</summary>
    /// <param name="walker">The walker of the tree that the record belongs to.</param>
    /// <exception cref="DataException">The record is bad. Nothing of it has been shown.</exception>
    public abstract Action Prepare(TreeEntry record, TreeWalker walker);

    /// <summary>Called once the tree has been read as far as it can be.</summary>
    public virtual void Finish(Node top, bool isBroken) { }
}
