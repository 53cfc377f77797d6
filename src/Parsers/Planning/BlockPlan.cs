using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Planning;

/// <summary>What is decided once about a layout whose records lie in blocks.</summary>
internal sealed class BlockPlan
{
    /// <param name="blocks">The plan that frames the blocks. Its own <c>Blocks</c> is not set yet.</param>
    /// <exception cref="DiagnosticException">The layout asks for what blocks cannot give.</exception>
    public BlockPlan(ReadPlan blocks, ReadPlan content)
    {
        Content = content;
        Ways = content.Records.Ways!;
        UsedFields = Ways.Fields.Where(content.Use.InRecord.Contains).ToHashSet();
        IsProcessed = Ways.AreProcessed;

        var ofFields = Ways.Fields.SelectMany(LayoutWalk.Expressions).Concat(Ways.Records.ExtentExpressions());
        var ofTypes = Ways.Types.SelectMany(LayoutWalk.OwnExpressions);
        var setsState = Ways.Types.Any(type => type.Updates.Count > 0);
        UsesState = blocks.State is not null && (setsState || ReadsState(ofFields.Concat(ofTypes)));

        UsesPlace = Ways.RecordsUseIndex || content.Use.RecordsUseStream;

        RefuseWholeArrays(blocks.Use);
        RefuseFramingByState(blocks.Frames);
        RefuseUseOfPlace();
    }

    /// <summary>The plan for the records in a block.</summary>
    public ReadPlan Content { get; }

    public BlockWays Ways { get; }

    /// <summary>The fields of a block that its records use.</summary>
    public IReadOnlySet<Field> UsedFields { get; }

    /// <inheritdoc cref="BlockWays.AreProcessed"/>
    public bool IsProcessed { get; }

    /// <summary>A block's own fields read or set state, so they must be read in turn with the records.</summary>
    public bool UsesState { get; }

    /// <summary>Records use their index, or the size of their stream or positions in it.</summary>
    public bool UsesPlace { get; }

    /// <summary>The contents of all blocks form one stream, and a record may straddle them.</summary>
    public bool AreOneStream => Ways.Records.SpansBlocks;

    private static bool ReadsState(IEnumerable<Expr> expressions) =>
        expressions.SelectMany(LayoutWalk.Parts).OfType<StateRead>().Any();

    private void RefuseWholeArrays(StreamUse use)
    {
        if (use.Embedding is { } embedding)
        {
            throw new DiagnosticException(
                embedding.Range,
                $"the blocks '{Ways.Blocks.Name}' lie inside '{embedding.Name}', so they have no offsets in the input. "
                    + $"Repeat '{embedding.Name}', so that it is the block, or move '-records' to '{Ways.Blocks.Name}'."
            );
        }

        var user = use.KeptFor
            ?? use.Live.FirstOrDefault(field => field.Expressions().Mentions().Contains(Ways.Records));
        if (user is not null)
        {
            throw new DiagnosticException(
                user.Range,
                $"'{user.Name}' needs other records or blocks, or what follows them, but '{Ways.Records.Name}' are "
                    + "read one at a time. Keep what it needs with '-state' and '-set', or remove '-records'."
            );
        }
    }

    /// <summary>Blocks are framed ahead of their records, so state is not known then.</summary>
    private void RefuseFramingByState(FrameFacts frames)
    {
        var framed = LayoutWalk.Closure([Ways.Blocks], field => TypesRead(field).SelectMany(type => type.Sequence));
        if (framed.FirstOrDefault(NeedsState) is { } user)
        {
            throw new DiagnosticException(
                user.Range,
                $"'{user.Name}' uses state, and is needed to find where a block of '{Ways.Blocks.Name}' ends, which is "
                    + "done before state is known. Put it inside a field that has a 'size'."
            );
        }

        IEnumerable<UserType> TypesRead(Field field) => frames.SizedFields.Contains(field) ? [] : field.UserTypes();

        bool NeedsState(Field field)
        {
            var own = frames.SizedFields.Contains(field) ? field.ExtentExpressions() : field.Expressions();
            var all = own.Concat(TypesRead(field).SelectMany(LayoutWalk.EndianExpressions)).ToList();
            return ReadsState(all) || all.Mentions().Any(other => other is { IsInstance: true, UsesState: true });
        }
    }

    private void RefuseUseOfPlace()
    {
        if (AreOneStream && UsesPlace)
        {
            throw new DiagnosticException(
                Ways.Records.Range,
                $"the records of '{Ways.Records.Name}' span blocks, so they have no '_index', and their stream has no "
                    + "size and no positions. Give each record a 'size', and use its own '_io'."
            );
        }
    }
}
