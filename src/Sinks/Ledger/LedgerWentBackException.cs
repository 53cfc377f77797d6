namespace Ingest.Sinks.Ledger;

/// <summary>The database no longer has commits that it had confirmed, as after a failover to an older copy.</summary>
internal sealed class LedgerWentBackException()
    : Exception("The database has lost commits that it had confirmed, as after a failover to an older copy.");
