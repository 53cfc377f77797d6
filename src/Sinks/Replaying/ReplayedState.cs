using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Sinks.Replaying;

/// <summary>
/// Gives each stored piece the state to decode it with: what was kept with it, unless the pieces that were decoded
/// before it know better.
/// </summary>
internal sealed class ReplayedState(StatePlan plan)
{
    /// <summary>
    /// For each source, the first piece that changed a value which outlasts damage. Later pieces have the old value.
    /// </summary>
    private readonly Dictionary<long, (long Offset, int? Position)> _staleAfter = [];

    /// <summary>What the last piece has left, and where the piece starts that may go on from there.</summary>
    private (RecordKey Key, ReadContext Context)? _carried;

    /// <summary>The same after the last piece that is stored for good.</summary>
    private (RecordKey Key, ReadContext Context)? _settled;

    /// <summary>Goes back to the last <see cref="Settle"/>, as the pieces since then are to be decoded again.</summary>
    public void Rewind() => _carried = _settled;

    public void Settle() => _settled = _carried;

    /// <summary>The context for a piece. It is empty for a message that starts afresh.</summary>
    public ReadContext AtStartOf(StoredPiece piece)
    {
        if (piece.StartsAfresh)
        {
            return default;
        }

        if (_carried is { } carried && carried.Key == piece.Key && !piece.StandsAlone)
        {
            return piece.Context with { State = carried.Context.State };
        }

        return HasUsableState(piece) ? piece.Context : piece.Context with { State = plan.Unknown.State };
    }

    /// <summary>Notes that a piece has decoded, and with what contexts it started and ended.</summary>
    public StateEffect Pass(StoredPiece piece, ReadContext start, ReadContext end)
    {
        var lacksState = !piece.StartsAfresh && _carried?.Key != piece.Key && !HasUsableState(piece);

        // Only at a partition's beginning can a message start afresh and yet leave its state to the next.
        var leavesState = !piece.StartsAfresh || piece.Key.Offset == 0;
        _carried = leavesState && !piece.IsRow ? (piece.NextKey, end) : null;

        var isNews = !piece.WasFramed && !piece.StartsAfresh && !Equals(start.State, end.State);
        if (isNews && !Equals(plan.AfterDamage(start).State, plan.AfterDamage(end).State))
        {
            _staleAfter.TryAdd(piece.Key.SourceId, PlaceOf(piece));
        }

        return new StateEffect(lacksState, ChangesState: isNews);
    }

    private static (long Offset, int? Position) PlaceOf(StoredPiece piece) => (piece.Key.Offset, piece.Key.Position);

    private bool HasUsableState(StoredPiece piece)
    {
        var isStale =
            _staleAfter.TryGetValue(piece.Key.SourceId, out var change) && PlaceOf(piece).CompareTo(change) > 0;
        return !isStale && plan.Fits(piece.Context);
    }
}

/// <summary>What the user should know of a piece that has decoded.</summary>
/// <param name="LacksState">It was decoded with all state unknown.</param>
/// <param name="ChangesState">It changes state, and the rows after it were stored as if it were damage.</param>
internal readonly record struct StateEffect(bool LacksState, bool ChangesState);
