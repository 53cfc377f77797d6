namespace Ingest.Parsers.Framing.Recovery;

internal enum DamageShape
{
    /// <summary>Whole records, whose lengths hold.</summary>
    Records,

    /// <summary>Bytes that a search passed over.</summary>
    Searched,

    /// <summary>All that is left, as the layout gives no safe way on.</summary>
    Rest,
}
