using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Writing;
using Npgsql;
using static Ingest.Sinks.Tests.TableRig;

namespace Ingest.Sinks.Tests.Writing;

public sealed class BatchWriterTests : IAsyncLifetime
{
    private readonly PlainLedger _ledger = new();
    private TableRig _rig = null!;

    public async ValueTask InitializeAsync()
    {
        _rig = await CreateAsync();
        await _rig.OpenAsync(Events(Column("n", ColumnType.Integer)));
        await _rig.Db.ExecuteAsync("alter table logs.events add constraint positive check (n > 0)");
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task Clean_batch_takes_one_transaction()
    {
        var writer = new BatchWriter(_rig.Set, _rig.Batch([1], [2]), _ledger);

        Assert.Equal(WriteOutcome.Committed, await WriteAsync(writer));

        Assert.Equal(1, _ledger.TransactionCount);
        Assert.Equal(["1", "2"], await StoredAsync());
    }

    [Fact]
    public async Task Refused_record_is_named_and_the_rest_loads_without_it()
    {
        var batch = _rig.Batch([1], [-1]);
        var writer = new BatchWriter(_rig.Set, batch, _ledger);

        Assert.Equal(WriteOutcome.DecodeAgain, await WriteAsync(writer));
        Assert.Equal([new RecordKey(1, 1)], writer.Refusals.Records.Keys);
        Assert.Empty(await StoredAsync());

        batch.Clear();
        Add(batch, table: 0, offset: 0, 1);
        Assert.Equal(WriteOutcome.Committed, await WriteAsync(writer));
        Assert.Equal(["1"], await StoredAsync());
    }

    [Fact]
    public async Task Refusals_that_name_no_new_record_end_in_an_error()
    {
        var writer = new BatchWriter(_rig.Set, _rig.Batch([1], [-1]), _ledger);
        for (var attempt = 0; attempt < 5; attempt++)
        {
            Assert.Equal(WriteOutcome.DecodeAgain, await WriteAsync(writer));
        }

        var mistake = await Assert.ThrowsAsync<UsageException>(() => WriteAsync(writer));

        Assert.Matches(@"logs\.events, and no single record is the cause: .*""positive""", mistake.Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Claim_that_is_lost_before_the_rows_or_the_search_blames_no_record(int transaction)
    {
        _ledger.LosesClaimIn = transaction;
        var writer = new BatchWriter(_rig.Set, _rig.Batch([1], [-1]), _ledger);

        Assert.Equal(WriteOutcome.ClaimLost, await WriteAsync(writer));

        Assert.Empty(writer.Refusals.Records);
        Assert.Empty(await StoredAsync());
    }

    private async Task<WriteOutcome> WriteAsync(BatchWriter writer)
    {
        await using var connection = await _rig.Database.ConnectAsync(default);
        return await writer.WriteAsync(connection, default);
    }

    private Task<List<string>> StoredAsync() => _rig.Db.RowsAsync("select n from logs.events order by 1");

    private sealed class PlainLedger : IBatchLedger
    {
        public int TransactionCount { get; private set; }

        /// <summary>The number of a transaction, counting from 1.</summary>
        public int? LosesClaimIn { get; set; }

        public Task<NpgsqlTransaction> BeginAsync(NpgsqlConnection connection, CancellationToken cancellation)
        {
            TransactionCount++;
            return LedgerSql.BeginAsync(connection, cancellation);
        }

        public Task<bool> TryClearWayAsync(NpgsqlConnection connection, CancellationToken cancellation) =>
            Task.FromResult(TransactionCount != LosesClaimIn);

        public async Task<WriteOutcome> FinishAsync(NpgsqlTransaction transaction, CancellationToken cancellation)
        {
            await transaction.CommitAsync(cancellation);
            return WriteOutcome.Committed;
        }
    }
}
