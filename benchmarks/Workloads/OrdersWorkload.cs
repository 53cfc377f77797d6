using System.Text;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Workloads;

/// <summary>Records with two levels of child tables, an enum, a scaled number and a computed column.</summary>
internal sealed class OrdersWorkload() : Workload("orders")
{
    private static readonly byte[][] Articles =
    [
        .. "bolt\0 hex-nut\0 washer\0 wing-screw\0".Split(' ').Select(Encoding.UTF8.GetBytes),
    ];

    public override string LayoutPath => Repository.PathOf("benchmarks/Workloads/orders.ksy");

    public override byte[] Header { get; } = [.. "ORDS"u8];

    protected override RecordEncoder CreateEncoder(Random random, Answers answers)
    {
        var count = answers.Count("orders");
        var paid = answers.Sum("orders", "(state = 'paid')::int");
        var prices = answers.Sum("orders_lines", "price * 100");
        var cents = answers.Sum("orders_lines", "cents");
        var percents = answers.Sum("orders_lines_discounts", "percent");
        return (ref record, index) =>
        {
            var state = random.Next(3);
            var lineCount = random.Next(1, 8);
            record.Little((StartMilliseconds / 1000) + index, 4);
            record.Little(random.Next(), 4);
            record.Bytes([(byte)state, (byte)lineCount]);
            count.Add();
            paid.Add(state == 1 ? 1 : 0);
            for (var line = 0; line < lineCount; line++)
            {
                var quantity = random.Next(1, 100);
                var price = random.Next(100_000);
                var percent = random.Next(4) == 0 ? random.Next(1, 50) : 0;
                record.Bytes(Articles[random.Next(Articles.Length)]);
                record.Little(quantity, 2);
                record.Little(price, 4);
                record.Bytes(percent == 0 ? [0] : [1, (byte)line, 0, (byte)percent]);
                prices.Add(price);
                cents.Add(quantity * price);
                percents.Add(percent);
            }
        };
    }
}
