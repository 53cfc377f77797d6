using System.Text;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Workloads;

/// <summary>
/// The four messages that make up most of a trading day in Nasdaq TotalView-ITCH 5.0, each behind its length.
/// </summary>
internal sealed class ItchWorkload() : Workload("itch50")
{
    private static readonly byte[][] Stocks = [.. "AAPL MSFT F NVDA GOOGL".Split(' ').Select(Encoding.ASCII.GetBytes)];

    private static readonly (char Type, int ByteCount, string Table)[] Messages =
    [
        ('A', 36, "add_order"),
        ('D', 19, "order_delete"),
        ('U', 35, "order_replace"),
        ('E', 31, "order_executed"),
    ];

    public override string LayoutPath => Name;

    public override byte[] Header { get; } = [];

    protected override RecordEncoder CreateEncoder(Random random, Answers answers)
    {
        Answer[] counts = [.. Messages.Select(message => answers.Count(message.Table))];
        Answer[] locates = [.. Messages.Select(message => answers.Sum(message.Table, "stock_locate"))];
        var addedShares = answers.Sum("add_order", "shares");
        return (ref record, index) =>
        {
            var kind = random.Next(20) switch
            {
                < 9 => 0,
                < 17 => 1,
                < 19 => 2,
                _ => 3,
            };
            var stock = random.Next(Stocks.Length);
            var shares = random.Next(1, 1000);
            record.Big(Messages[kind].ByteCount, 2);
            record.Big(Messages[kind].Type, 1);
            record.Big(stock, 2);
            record.Big(0, 2);
            record.Big(34_200_000_000_000 + (index * 1000), 6);
            record.Big(index, 8);
            switch (Messages[kind].Type)
            {
                case 'A':
                    record.Big(index % 2 == 0 ? 'B' : 'S', 1);
                    record.Big(shares, 4);
                    record.Padded(Stocks[stock], 8, (byte)' ');
                    record.Big(random.Next(5_000_000), 4);
                    addedShares.Add(shares);
                    break;
                case 'U':
                    record.Big(index + 1, 8);
                    record.Big(shares, 4);
                    record.Big(random.Next(5_000_000), 4);
                    break;
                case 'E':
                    record.Big(shares, 4);
                    record.Big(index, 8);
                    break;
            }

            counts[kind].Add();
            locates[kind].Add(stock);
        };
    }
}
