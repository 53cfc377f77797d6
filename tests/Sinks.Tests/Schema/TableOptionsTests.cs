using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;
using static Ingest.Sinks.Tests.TableRig;

namespace Ingest.Sinks.Tests.Schema;

public sealed class TableOptionsTests
{
    [Theory]
    [InlineData("ingest", "ledger")]
    [InlineData("pg_logs", "reserved")]
    [InlineData("information_schema", "reserved")]
    [InlineData("", "empty")]
    [InlineData("éééééééééééééééééééééééééééééééé", "63 bytes")]
    public void Schema_name_that_cannot_be_used_is_refused(string name, string expected) =>
        Assert.Matches($"{expected}.*--schema", Assert.Throws<UsageException>(() => new TableOptions(name)).Message);

    [Theory]
    [InlineData("levle", "Did you mean 'level'")]
    [InlineData("event.level", "Did you mean 'events'")]
    public void Index_on_what_is_not_there_is_refused(string index, string expected) =>
        Assert.Contains(
            expected,
            Assert
                .Throws<UsageException>(() =>
                    Ddl.Script(
                        new TableOptions("logs") { Indexes = [index] },
                        [Events(Column("level", ColumnType.SmallInt))]
                    )
                )
                .Message
        );
}
